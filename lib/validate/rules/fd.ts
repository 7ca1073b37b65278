// Importing a POSIX file descriptor.
import { DMA_BUF, FD_TYPES, OPAQUE_FD } from '../../chain/handle-types.js';
import type { DeviceCapabilities } from '../capabilities.js';
import {
  fillsPartOfPayload,
  isAllowedTypeIfForeign,
  isAsAllocated,
  isFromThisDevice,
  isFromThisDriver,
  isHandleOfItsType,
  onlyFor,
} from '../checks/payload.js';
import { isImportable, isKnownType, isTypeIn } from '../checks/support.js';
import { given, importing, rule, violation, type Finding, type Importing } from '../rule.js';
import { hex } from '../show.js';

/** A dma-buf is one piece of memory. */
function isSingleDmaBuf(request: Importing, device: DeviceCapabilities): Finding {
  const mask = device.deviceMaskOf(request);
  if (request.imported.handleType === DMA_BUF && mask & (mask - 1)) {
    const problem = `is 'dma-buf', but the memory would have an instance on each device of ${hex(mask)}`;
    const fault = violation(request.imported.link, 'handleType', `${problem}; give a device mask of one bit`);
    return { ...fault, currentVuid: 'VUID-VkMemoryAllocateInfo-None-12523' };
  }
}

export const fd = [
  given('importFd', () => [
    rule(
      'VUID-VkImportMemoryFdInfoKHR-handleType-parameter',
      "The device knows an fd's handle type",
      ({ importFd }, device) => isKnownType(importFd, device),
    ),
    rule('VUID-VkImportMemoryFdInfoKHR-handleType-00669', 'An fd is an opaque fd or a dma-buf', ({ importFd }) => {
      if (importFd.handleType !== 0) return isTypeIn(importFd, FD_TYPES);
    }),
  ]),

  importing(['fd'], () => [
    rule(
      'VUID-VkImportMemoryFdInfoKHR-handleType-00667',
      "The device can import the fd's handle type",
      (request, device, facts) => {
        return isImportable(request, device, facts) ?? isSingleDmaBuf(request, device);
      },
    ),
    rule('VUID-VkImportMemoryFdInfoKHR-handleType-00670', 'An fd is open, and of its handle type', isHandleOfItsType),
    rule(
      'VUID-VkImportMemoryFdInfoKHR-fd-00668',
      'An opaque fd comes from the same physical device',
      onlyFor(OPAQUE_FD, isFromThisDevice),
    ),
    rule(
      'VUID-VkImportMemoryFdInfoKHR-fd-01746',
      'An opaque fd comes from the same driver',
      onlyFor(OPAQUE_FD, isFromThisDriver),
    ),
    rule(
      'VUID-VkMemoryAllocateInfo-allocationSize-01742',
      'An opaque fd is imported with the size and memory type that it was allocated with',
      onlyFor(OPAQUE_FD, isAsAllocated),
    ),
    rule(
      'VUID-VkImportMemoryFdInfoKHR-fd-01520',
      'A dma-buf holds the bytes that are imported, and those are at least one',
      onlyFor(DMA_BUF, fillsPartOfPayload),
    ),
    rule(
      'VUID-VkMemoryAllocateInfo-memoryTypeIndex-00648',
      'A foreign fd is imported into a memory type that it allows',
      onlyFor(DMA_BUF, isAllowedTypeIfForeign),
    ),
  ]),
];
