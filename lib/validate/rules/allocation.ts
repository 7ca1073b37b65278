// The head structure, the chain as a whole, and what holds for every kind of import.
import type { Structure } from '../../chain/link.js';
import { structures } from '../../chain/links.js';
import type { Request } from '../../chain/request.js';
import { memoryProperties } from '../../vk/generated/enums.js';
import { DEVICE_ADDRESS_EXTENSION, type DeviceCapabilities } from '../capabilities.js';
import { sameUUID, withoutDescriptor } from '../checks/payload.js';
import { always, importing, needs, rule, unusual, violation } from '../rule.js';
import { hex } from '../show.js';

function needsFeature(flag: 'protected' | 'device-coherent', feature: 'protectedMemory' | 'deviceCoherentMemory') {
  const bit = memoryProperties.values[flag];
  return (request: Request, { memoryTypes, features }: DeviceCapabilities) => {
    if ((memoryTypes[request.memoryTypeIndex]?.propertyFlags ?? 0) & bit && !features[feature]) {
      const problem = `is ${request.memoryTypeIndex}, a '${flag}' type, but the ${feature} feature is off`;
      return violation(request, 'memoryTypeIndex', `${problem}; enable it or choose another type`);
    }
  };
}

function lackOf({ bit, layout: { providedBy } }: Structure, device: DeviceCapabilities): string | undefined {
  if (bit & device.structures) {
    return bit === structures.priorityInfo.bit && !device.features.memoryPriority
      ? 'the memoryPriority feature'
      : undefined;
  }
  return providedBy === 'VK_VERSION_1_2' ? `Vulkan 1.2 or ${DEVICE_ADDRESS_EXTENSION}` : providedBy;
}

export const allocation = [
  unusual(() => [
    rule(
      'VUID-VkMemoryAllocateInfo-sType-sType',
      'The head structure is tagged as a VkMemoryAllocateInfo',
      (request) => {
        if (request.wrongTag !== undefined) {
          return violation(request, 'sType', `is '${request.wrongTag}'; leave it out, and put that structure in pNext`);
        }
      },
    ),

    rule(
      'VUID-VkMemoryAllocateInfo-sType-unique',
      'No structure but the Metal object export is in the chain twice',
      (request) => {
        return request.links.flatMap((link) => {
          const { structure } = link.at;
          const first = request.links.find((other) => other.at.structure === structure)!;
          if (first === link || structure.layout.allowDuplicate) return [];
          return violation(link, undefined, `is a ${structure.name}, as ${first.at.path} is; merge the two`);
        });
      },
    ),

    rule('VUID-VkMemoryAllocateInfo-None-06657', 'A request imports one payload at most', ({ links }) => {
      const [first, ...others] = links.filter((link) => link.at.structure.importOf?.(link));
      return others.map((link) => violation(link, undefined, `is an import, as ${first!.at.path} is; keep only one`));
    }),

    rule(
      'VUID-VkMemoryAllocateInfo-memoryTypeIndex-01872',
      'Protected memory needs the protectedMemory feature',
      needsFeature('protected', 'protectedMemory'),
    ),

    rule(
      'VUID-vkAllocateMemory-deviceCoherentMemory-02790',
      'Device-coherent memory needs the deviceCoherentMemory feature',
      needsFeature('device-coherent', 'deviceCoherentMemory'),
    ),

    rule(
      'VUID-vkAllocateMemory-tileMemoryHeap-10976',
      'Tile memory needs the tileMemoryHeap feature',
      (request, { memoryTypes, features }) => {
        if (memoryTypes[request.memoryTypeIndex]?.tileMemory && !features.tileMemoryHeap) {
          const problem = `is ${request.memoryTypeIndex}, a type of a 'tile-memory' heap, but the tileMemoryHeap feature is off`;
          return violation(request, 'memoryTypeIndex', `${problem}; enable it or choose another type`);
        }
      },
    ),
  ]),

  always(() => [
    rule(
      'VUID-VkMemoryAllocateInfo-pNext-pNext',
      'The device has enabled each structure of the chain',
      ({ present, links }, device) => {
        if ((present & ~device.structures) === 0 && (present & structures.priorityInfo.bit) === 0) return;
        return links.flatMap((link) => {
          const { structure } = link.at;
          const lack = lackOf(structure, device);
          const problem = `is a ${structure.name}, which needs ${lack}`;
          return lack
            ? violation(link, undefined, `${problem}; this device has not enabled that, so drop the structure`)
            : [];
        });
      },
    ),

    rule('VUID-VkMemoryAllocateInfo-allocationSize-07897', 'A plain allocation is not empty', (request) => {
      if (request.allocationSize === 0 && request.imported === undefined && request.exportTypes === 0) {
        return violation(request, 'allocationSize', 'is 0; ask for at least one byte');
      }
    }),

    rule('VUID-vkAllocateMemory-pAllocateInfo-01714', 'The memory type exists', (request, { memoryTypes }) => {
      if (request.memoryTypeIndex >= memoryTypes.length) {
        const problem = `is ${request.memoryTypeIndex}, but the device's last memory type is ${memoryTypes.length - 1}`;
        return violation(request, 'memoryTypeIndex', `${problem}; take one from findMemoryType`);
      }
    }),

    rule('VUID-vkAllocateMemory-pAllocateInfo-01713', 'An allocation is no larger than its heap', (request, device) => {
      const type = device.memoryTypes[request.memoryTypeIndex];
      if (type !== undefined && request.allocationSize > type.heapSize && !request.ignoresSize) {
        const problem = `is ${request.allocationSize}, but heap ${type.heapIndex} has ${type.heapSize} bytes`;
        return violation(request, 'allocationSize', `${problem}; ask for less or choose a type of another heap`);
      }
    }),

    rule(
      'VUID-vkAllocateMemory-maxMemoryAllocationCount-04101',
      'The device has room for one more allocation or import',
      (request, { limits }, { allocationCount }) => {
        if (allocationCount === undefined) return needs('allocationCount');
        if (allocationCount >= limits.maxMemoryAllocationCount) {
          const problem = `would be allocation ${allocationCount + 1} of ${limits.maxMemoryAllocationCount} allowed`;
          return violation(request, undefined, `${problem}; free some, or let an Allocator pack your resources`);
        }
      },
    ),
  ]),

  // Vulkan creates no host pointers, Screen buffers or buffer collections.
  importing(['fd', 'win32', 'android', 'zircon', 'metal'], () => [
    rule(
      'VUID-VkMemoryAllocateInfo-None-00643',
      'An import has the device mask of its payload',
      (request, device, facts) => {
        if (facts.descriptor === undefined) return withoutDescriptor(facts);
        const [mask, wanted] = [device.deviceMaskOf(request), facts.descriptor.deviceMask];
        if (mask !== wanted) {
          const problem = `makes the device mask ${hex(mask)}, but the payload's is ${hex(wanted)}`;
          const advice = `give a VkMemoryAllocateFlagsInfo with 'device-mask' and that mask`;
          return violation(
            request.flagsInfo ?? request,
            request.flagsInfo ? 'deviceMask' : 'pNext',
            `${problem}; ${advice}`,
          );
        }
      },
    ),

    rule(
      'VUID-VkMemoryAllocateInfo-None-00644',
      'An import is made on the same list of physical devices as its payload',
      ({ imported }, { profile }, facts) => {
        if (facts.descriptor === undefined) return withoutDescriptor(facts);
        const ours = profile.deviceGroup.deviceUUIDs;
        const theirs = facts.descriptor.deviceUUIDs;
        if (ours.length !== theirs.length || !ours.every((uuid, index) => sameUUID(theirs[index]!, uuid))) {
          const problem = `was allocated on the devices [${theirs.join(', ')}], but this device has [${ours.join(', ')}]`;
          return violation(imported.link, imported.member, `${problem}; open the same device or group`);
        }
      },
    ),
  ]),
];
