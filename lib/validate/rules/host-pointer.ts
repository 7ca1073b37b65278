// Importing memory of the host.
import { HOST_TYPES } from '../../chain/handle-types.js';
import { handleTypes } from '../../vk/generated/enums.js';
import type { DeviceCapabilities } from '../capabilities.js';
import { fillsPartOfPayload, isAllowedType, isLive, onlyFor } from '../checks/payload.js';
import { isImportable, isKnownType, isTypeIn } from '../checks/support.js';
import { misalignment, type Facts } from '../gather.js';
import { given, importing, needs, rule, violation, type Finding, type Importing } from '../rule.js';
import { hex } from '../show.js';

function pointsAtEnough(request: Importing, device: DeviceCapabilities, facts: Facts): Finding {
  const { link, member, handle } = request.imported;
  if (handle === undefined || facts.valid === false) return isLive(link, member, 'range of host memory', false);
  return fillsPartOfPayload(request, device, facts);
}

function isNotDedicated(slot: 'dedicatedInfo' | 'dedicatedInfoNV') {
  return (request: Importing): Finding => {
    const link = request[slot];
    if (link?.image ?? link?.buffer) {
      return violation(link, undefined, 'names a resource, but a host pointer cannot be dedicated; drop the structure');
    }
  };
}

export const hostPointer = [
  given('importHost', () => [
    rule(
      'VUID-VkImportMemoryHostPointerInfoEXT-handleType-parameter',
      'A host pointer has a handle type that the device knows',
      ({ importHost }, device) =>
        importHost.handleType === 0 ? isTypeIn(importHost, HOST_TYPES) : isKnownType(importHost, device),
    ),

    rule(
      'VUID-VkImportMemoryHostPointerInfoEXT-handleType-01748',
      'A host pointer has one of the two host handle types',
      ({ importHost }) => {
        if (importHost.handleType !== 0) return isTypeIn(importHost, HOST_TYPES);
      },
    ),

    rule(
      'VUID-VkImportMemoryHostPointerInfoEXT-pHostPointer-parameter',
      'A host pointer is not null',
      ({ importHost }) => {
        if (importHost.pHostPointer === undefined || importHost.pHostPointer.value === 0n) {
          return violation(importHost, 'pHostPointer', 'is null; give memory from allocateHostMemory, or an address');
        }
      },
    ),

    rule(
      'VUID-VkImportMemoryHostPointerInfoEXT-pHostPointer-01749',
      'A host pointer is aligned',
      ({ importHost }, device) => {
        if (importHost.handleType === 0 || importHost.pHostPointer === undefined) return;
        const address = importHost.pHostPointer.value;
        if (address === undefined) return needs('pHostPointer as an address');
        if (misalignment(address, device) !== 0) {
          const problem = `is ${hex(address)}, no multiple of ${device.limits.minImportedHostPointerAlignment}`;
          return violation(importHost, 'pHostPointer', `${problem}; take the memory from allocateHostMemory`);
        }
      },
    ),
  ]),

  importing(['host'], () => [
    rule(
      'VUID-VkImportMemoryHostPointerInfoEXT-handleType-01747',
      "The device can import the host pointer's handle type",
      isImportable,
    ),
    rule(
      'VUID-VkImportMemoryHostPointerInfoEXT-handleType-01750',
      'A host allocation holds the bytes that are imported, and those are at least one',
      onlyFor(handleTypes.values['host-allocation'], pointsAtEnough),
    ),
    rule(
      'VUID-VkImportMemoryHostPointerInfoEXT-handleType-01751',
      'Mapped foreign memory holds the bytes that are imported, and those are at least one',
      onlyFor(handleTypes.values['host-mapped-foreign-memory'], pointsAtEnough),
    ),
    rule(
      'VUID-VkMemoryAllocateInfo-memoryTypeIndex-01744',
      'A host pointer is imported into a memory type that it allows',
      isAllowedType,
    ),

    rule(
      'VUID-VkMemoryAllocateInfo-allocationSize-01745',
      "The size of a host import is a multiple of the pointer's alignment",
      (request, device) => {
        const { allocationSize } = request;
        const excess = misalignment(allocationSize, device);
        if (excess !== 0) {
          const alignment = device.limits.minImportedHostPointerAlignment;
          const problem = `is ${allocationSize}, no multiple of ${alignment}`;
          return violation(
            request,
            'allocationSize',
            `${problem}; round it up to ${allocationSize - excess + alignment}`,
          );
        }
      },
    ),

    rule(
      'VUID-VkMemoryAllocateInfo-pNext-02805',
      'A host import is not dedicated through the NV structure',
      isNotDedicated('dedicatedInfoNV'),
    ),
    rule('VUID-VkMemoryAllocateInfo-pNext-02806', 'A host import is not dedicated', isNotDedicated('dedicatedInfo')),
  ]),
];
