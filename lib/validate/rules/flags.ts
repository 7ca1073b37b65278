// Device masks, device addresses, capture and replay, zeroed memory, and priority.
import { allocateFlags, memoryProperties, type MemoryAllocateFlag } from '../../vk/generated/enums.js';
import type { DeviceFeatures } from '../../vk/profile.js';
import { DEVICE_ADDRESS_EXTENSION, ZERO_INITIALIZE_EXTENSION, type DeviceCapabilities } from '../capabilities.js';
import { given, rule, violation, type With } from '../rule.js';
import { hex } from '../show.js';

const DEVICE_MASK = allocateFlags.values['device-mask'];
const CAPTURE_REPLAY = allocateFlags.values['device-address-capture-replay'];
const DEVICE_ADDRESS = allocateFlags.values['device-address'];
const ADDRESS_FLAGS = DEVICE_ADDRESS | CAPTURE_REPLAY;
const ZERO_INITIALIZE = allocateFlags.values['zero-initialize'];

function needsFeature(flag: MemoryAllocateFlag, feature: keyof DeviceFeatures) {
  const bit = allocateFlags.values[flag];
  return ({ flagsInfo }: With<'flagsInfo'>, { features }: DeviceCapabilities) => {
    if (flagsInfo.flags & bit && !features[feature]) {
      const advice = `open the device with features: { ${feature}: true } or drop the flag`;
      return violation(flagsInfo, 'flags', `has '${flag}', but its feature is off; ${advice}`);
    }
  };
}

/** The specification gives this feature no rule of its own, yet a driver without it may leave the memory as it was. */
const mayZero = needsFeature('zero-initialize', 'zeroInitializeDeviceMemory');

function refuseAddress({ captureInfo }: With<'captureInfo'>, because: string) {
  if (captureInfo.opaqueCaptureAddress !== 0n) {
    return violation(
      captureInfo,
      'opaqueCaptureAddress',
      `is ${hex(captureInfo.opaqueCaptureAddress)}, but ${because}`,
    );
  }
}

function refuseAlignment({ alignmentInfo }: With<'alignmentInfo'>, because: string) {
  const { alignment } = alignmentInfo;
  if (alignment !== 0) return violation(alignmentInfo, 'alignment', `is ${alignment}, but ${because}`);
}

export const flags = [
  given('flagsInfo', () => [
    rule(
      'VUID-VkMemoryAllocateFlagsInfo-sType-sType',
      'A flags structure is tagged as a VkMemoryAllocateFlagsInfo',
      ({ flagsInfo }) => {
        if (flagsInfo.wrongTag !== undefined) {
          const problem = `is '${flagsInfo.wrongTag}', but the members are those of the flags structure`;
          return violation(flagsInfo, 'sType', `${problem}; write 'VkMemoryAllocateFlagsInfo'`);
        }
      },
    ),

    rule('VUID-VkMemoryAllocateFlagsInfo-flags-parameter', 'The device knows each allocate flag', (request, device) => {
      const { flagsInfo } = request;
      const unknown = (flagsInfo.flags & ~(DEVICE_MASK | ADDRESS_FLAGS | ZERO_INITIALIZE)) >>> 0;
      if (unknown !== 0)
        return violation(flagsInfo, 'flags', `has the bits ${hex(unknown)}, which are no flags; clear them`);
      if (flagsInfo.flags & ADDRESS_FLAGS && !device.knowsDeviceAddress) {
        const problem = `has ${allocateFlags.show(flagsInfo.flags & ADDRESS_FLAGS)}`;
        return violation(flagsInfo, 'flags', `${problem} without Vulkan 1.2 or ${DEVICE_ADDRESS_EXTENSION}; drop that`);
      }
      if (flagsInfo.flags & ZERO_INITIALIZE && !device.profile.extensions.includes(ZERO_INITIALIZE_EXTENSION)) {
        const advice = 'drop the flag, and write the zeros yourself';
        return violation(flagsInfo, 'flags', `has 'zero-initialize' without ${ZERO_INITIALIZE_EXTENSION}; ${advice}`);
      }
      return mayZero(request, device);
    }),

    rule(
      'VUID-VkMemoryAllocateFlagsInfo-deviceMask-00675',
      'A device mask selects only devices of the group',
      ({ flagsInfo }, { allDevices }) => {
        if (flagsInfo.flags & DEVICE_MASK && flagsInfo.deviceMask > allDevices) {
          const problem = `is ${hex(flagsInfo.deviceMask)}, but all physical devices together are ${hex(allDevices)}`;
          return violation(flagsInfo, 'deviceMask', `${problem}; clear the other bits or open a device group`);
        }
      },
    ),

    rule(
      'VUID-VkMemoryAllocateFlagsInfo-deviceMask-00676',
      'A device mask selects at least one device',
      ({ flagsInfo }) => {
        if (flagsInfo.flags & DEVICE_MASK && flagsInfo.deviceMask === 0) {
          return violation(
            flagsInfo,
            'deviceMask',
            "is 0 although flags has 'device-mask'; set a bit or drop the flag",
          );
        }
      },
    ),

    rule(
      'VUID-VkMemoryAllocateInfo-flags-03330',
      'The capture-replay flag needs the bufferDeviceAddressCaptureReplay feature',
      needsFeature('device-address-capture-replay', 'bufferDeviceAddressCaptureReplay'),
    ),

    rule(
      'VUID-VkMemoryAllocateInfo-flags-03331',
      'The device-address flag needs the bufferDeviceAddress feature',
      needsFeature('device-address', 'bufferDeviceAddress'),
    ),

    rule('VUID-VkMemoryAllocateFlagsInfo-flags-10760', 'An import is not zeroed', ({ flagsInfo, imported }) => {
      if (flagsInfo.flags & ZERO_INITIALIZE && imported !== undefined) {
        return violation(
          flagsInfo,
          'flags',
          `has 'zero-initialize', but ${imported.link.at.path} is an import; drop the flag`,
        );
      }
    }),

    rule(
      'VUID-VkMemoryAllocateFlagsInfo-flags-10761',
      'Protected memory is not zeroed',
      ({ flagsInfo, memoryTypeIndex }, { memoryTypes }) => {
        const properties = memoryTypes[memoryTypeIndex]?.propertyFlags ?? 0;
        if (flagsInfo.flags & ZERO_INITIALIZE && properties & memoryProperties.values.protected) {
          return violation(
            flagsInfo,
            'flags',
            `has 'zero-initialize', but memory type ${memoryTypeIndex} is protected; drop the flag`,
          );
        }
      },
    ),
  ]),

  given('alignmentInfo', () => [
    rule(
      'VUID-VkBufferDeviceAddressAlignmentAllocateInfoVALVE-alignment-12512',
      'An address alignment is 0 or a power of two',
      (request) => {
        const { alignment } = request.alignmentInfo;
        if (alignment & (alignment - 1)) return refuseAlignment(request, 'that is no power of two; give one');
      },
    ),

    rule(
      'VUID-VkBufferDeviceAddressAlignmentAllocateInfoVALVE-alignment-12513',
      'An address alignment needs the bufferDeviceAddressAllocationAlignment feature',
      (request, { features }) => {
        if (features.bufferDeviceAddressAllocationAlignment) return;
        return refuseAlignment(
          request,
          'the bufferDeviceAddressAllocationAlignment feature is off; enable it or give 0',
        );
      },
    ),

    rule(
      'VUID-VkBufferDeviceAddressAlignmentAllocateInfoVALVE-alignment-12514',
      "An address alignment is within the device's limit",
      (request, { limits }) => {
        const most = limits.maxBufferDeviceAddressAllocationAlignment ?? 0;
        if (request.alignmentInfo.alignment > most)
          return refuseAlignment(request, `the device allows ${most} at most; give less`);
      },
    ),

    rule('VUID-VkMemoryAllocateInfo-flags-12510', 'An address alignment needs the device-address flag', (request) => {
      if (request.allocateFlags & DEVICE_ADDRESS) return;
      return refuseAlignment(request, "no VkMemoryAllocateFlagsInfo has 'device-address'; add that flag");
    }),

    rule('VUID-VkMemoryAllocateInfo-alignment-12511', 'A replayed address is not aligned anew', (request) => {
      const { captureInfo } = request;
      if (captureInfo?.opaqueCaptureAddress)
        return refuseAlignment(request, `${captureInfo.at.path} fixes the address; give 0`);
    }),
  ]),

  given('captureInfo', () => [
    rule(
      'VUID-VkMemoryAllocateInfo-opaqueCaptureAddress-03329',
      'A capture address needs the capture-replay flag',
      (request) => {
        if ((request.allocateFlags & CAPTURE_REPLAY) === 0) {
          return refuseAddress(
            request,
            "no VkMemoryAllocateFlagsInfo has 'device-address-capture-replay'; add that flag",
          );
        }
      },
    ),

    rule('VUID-VkMemoryAllocateInfo-pNext-03332', 'A chain with a host pointer has no capture address', (request) => {
      if (request.importHost)
        return refuseAddress(request, `${request.importHost.at.path} gives a host pointer; make it 0n`);
    }),

    rule('VUID-VkMemoryAllocateInfo-opaqueCaptureAddress-03333', 'An import has no capture address', (request) => {
      if (request.imported) return refuseAddress(request, `${request.imported.link.at.path} is an import; make it 0n`);
    }),
  ]),

  given('priorityInfo', () => [
    rule('VUID-VkMemoryPriorityAllocateInfoEXT-priority-02602', 'A priority lies from 0 to 1', ({ priorityInfo }) => {
      if (priorityInfo.priority < 0 || priorityInfo.priority > 1) {
        return violation(priorityInfo, 'priority', `is ${priorityInfo.priority}; give a number from 0 to 1`);
      }
    }),
  ]),
];
