// Importing a POSIX file descriptor.
import { DMA_BUF, FD_TYPES, OPAQUE_FD } from '../../chain/handle-types.js';
import {
  fitsPayload,
  isAllowedTypeIfForeign,
  isAsAllocated,
  isFromThisDevice,
  isFromThisDriver,
  isHandleOfItsType,
  onlyFor,
} from '../checks/payload.js';
import { isImportable, isKnownType, isTypeIn } from '../checks/support.js';
import { given, importing, rule } from '../rule.js';

export const fd = [
  given('importFd', [
    rule(
      'VUID-VkImportMemoryFdInfoKHR-handleType-parameter',
      "The device knows an fd's handle type",
      ({ importFd }, device) => isKnownType(importFd, device),
    ),
    rule('VUID-VkImportMemoryFdInfoKHR-handleType-00669', 'An fd is an opaque fd or a dma-buf', ({ importFd }) => {
      if (importFd.handleType !== 0) return isTypeIn(importFd, FD_TYPES);
    }),
  ]),

  importing(
    ['fd'],
    [
      rule('VUID-VkImportMemoryFdInfoKHR-handleType-00667', "The device can import the fd's handle type", isImportable),
      rule('VUID-VkImportMemoryFdInfoKHR-handleType-00670', 'An fd is open, and of its handle type', isHandleOfItsType),
      rule('VUID-VkImportMemoryFdInfoKHR-fd-00668', 'An fd comes from the same physical device', isFromThisDevice),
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
        'A dma-buf holds as many bytes as are imported',
        onlyFor(DMA_BUF, fitsPayload),
      ),
      rule(
        'VUID-VkMemoryAllocateInfo-memoryTypeIndex-00648',
        'A foreign fd is imported into a memory type that it allows',
        onlyFor(DMA_BUF, isAllowedTypeIfForeign),
      ),
    ],
  ),
];
