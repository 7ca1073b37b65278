// Device masks, device addresses, capture and replay, and priority.
import { allocateFlags } from '../../vk/generated/enums.js';
import { DEVICE_ADDRESS_EXTENSION, type DeviceCapabilities } from '../capabilities.js';
import { given, rule, violation, type With } from '../rule.js';
import { hex } from '../show.js';

const DEVICE_MASK = allocateFlags.values['device-mask'];
const CAPTURE_REPLAY = allocateFlags.values['device-address-capture-replay'];
const ADDRESS_FLAGS = allocateFlags.values['device-address'] | CAPTURE_REPLAY;

function needsFeature(
  flag: 'device-address' | 'device-address-capture-replay',
  feature: 'bufferDeviceAddress' | 'bufferDeviceAddressCaptureReplay',
) {
  const bit = allocateFlags.values[flag];
  return ({ flagsInfo }: With<'flagsInfo'>, { features }: DeviceCapabilities) => {
    if (flagsInfo.flags & bit && !features[feature]) {
      const advice = `open the device with features: { ${feature}: true } or drop the flag`;
      return violation(flagsInfo, 'flags', `has '${flag}', but its feature is off; ${advice}`);
    }
  };
}

function refuseAddress({ captureInfo }: With<'captureInfo'>, because: string) {
  if (captureInfo.opaqueCaptureAddress !== 0n) {
    return violation(
      captureInfo,
      'opaqueCaptureAddress',
      `is ${hex(captureInfo.opaqueCaptureAddress)}, but ${because}`,
    );
  }
}

export const flags = [
  given('flagsInfo', [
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

    rule(
      'VUID-VkMemoryAllocateFlagsInfo-flags-parameter',
      'The device knows each allocate flag',
      ({ flagsInfo }, device) => {
        const unknown = (flagsInfo.flags & ~(DEVICE_MASK | ADDRESS_FLAGS)) >>> 0;
        if (unknown !== 0)
          return violation(flagsInfo, 'flags', `has the bits ${hex(unknown)}, which are no flags; clear them`);
        if (flagsInfo.flags & ADDRESS_FLAGS && !device.knowsDeviceAddress) {
          const problem = `has ${allocateFlags.show(flagsInfo.flags & ADDRESS_FLAGS)}`;
          return violation(
            flagsInfo,
            'flags',
            `${problem} without Vulkan 1.2 or ${DEVICE_ADDRESS_EXTENSION}; drop that`,
          );
        }
      },
    ),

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
  ]),

  given('captureInfo', [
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

  given('priorityInfo', [
    rule('VUID-VkMemoryPriorityAllocateInfoEXT-priority-02602', 'A priority lies from 0 to 1', ({ priorityInfo }) => {
      if (priorityInfo.priority < 0 || priorityInfo.priority > 1) {
        return violation(priorityInfo, 'priority', `is ${priorityInfo.priority}; give a number from 0 to 1`);
      }
    }),
  ]),
];
