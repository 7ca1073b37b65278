import { array, integer, options as readOptions, outOfRange, string, uint32, uint64 } from '../base/arguments.js';
import { VkmemError } from '../base/errors.js';
import { VULKAN_1_1 } from '../driver/extensions.js';
import { loadLibrary, type Instance } from '../driver/instance.js';
import { LogicalDevice } from '../driver/logical-device.js';
import { vulkanAddon } from '../driver/native.js';
import { describePhysicalDevice, openProfile, type PhysicalDevice } from '../driver/physical-device.js';
import type { DeviceFeatures } from '../vk/profile.js';
import { QUEUE } from '../driver/queue-family.js';
import { Device } from './device.js';
import { readDeviceOptions, readFeatures, type DeviceOptions } from './open.js';

/** The options of {@link adoptDevice}. vkmem cannot check the handles: a wrong one crashes, as it would in C. */
export interface AdoptDeviceOptions extends DeviceOptions {
  /** A `VkInstance` made for Vulkan 1.1 or later. */
  readonly instance: bigint;
  /** The `VkPhysicalDevice`. */
  readonly physicalDevice: bigint;
  /** The `VkDevice`, which must outlive the result. */
  readonly device: bigint;
  /** A graphics or compute `VkQueue` that no other thread submits to. Default: none, so nothing can be staged. */
  readonly queue?: bigint;
  /** The family of `queue`. Default: 0. */
  readonly queueFamilyIndex?: number;
  /** The extensions that the device was made with. Default: none. */
  readonly extensions?: readonly string[];
  /** The features that the device was made with. Default: none. */
  readonly features?: Partial<DeviceFeatures>;
  /** The physical devices of a device group, in the order in which it was made. Default: `physicalDevice` alone. */
  readonly deviceGroup?: readonly bigint[];
  /** The address of the owner's `vkGetInstanceProcAddr`. Default: the one in `library`. */
  readonly getInstanceProcAddr?: bigint;
  /** The path of the loader or driver that made the instance. Default: the system's loader. */
  readonly library?: string;
}

const KEYS = [
  'instance',
  'physicalDevice',
  'device',
  'queue',
  'queueFamilyIndex',
  'extensions',
  'features',
  'deviceGroup',
  'getInstanceProcAddr',
  'library',
  'validate',
  'forceStaging',
] as const;

/** Wraps a device that other native code made. Disposing it frees what vkmem made, and leaves instance and device. */
export function adoptDevice(options: AdoptDeviceOptions): Device {
  const given = readOptions(options, 'options', KEYS);
  const { queue, queueFamilyIndex = 0, extensions = [], deviceGroup, getInstanceProcAddr } = given;
  const instanceHandle = handle(given.instance, 'instance');
  const physicalHandle = handle(given.physicalDevice, 'physicalDevice');
  const deviceHandle = handle(given.device, 'device');
  const queueHandle = queue === undefined ? 0n : uint64(queue, 'queue');
  const queueFamily = uint32(queueFamilyIndex, 'queueFamilyIndex');
  const enabled = Array.from(array(extensions, 'extensions'), (name) => string(name, 'extensions'));
  const features = [...readFeatures(given.features)].flatMap(([name, on]) => (on ? [name] : []));
  const members = Array.from(array(deviceGroup ?? [physicalHandle], 'deviceGroup'), (each) =>
    handle(each, 'deviceGroup'),
  );
  const { validate, forceStaging } = readDeviceOptions(given);
  const find =
    getInstanceProcAddr === undefined ? loadLibrary(given.library) : handle(getInstanceProcAddr, 'getInstanceProcAddr');

  const { native } = vulkanAddon();
  const instance = {
    native,
    id: native.adoptInstance(find, instanceHandle),
    handle: instanceHandle,
    find,
    apiVersion: VULKAN_1_1,
  };
  try {
    const profile = openProfile(describeMember(instance, physicalHandle, members, enabled), members, features);
    const families = native.queueFamilyFlags(instance.id, physicalHandle);
    const flags = families[integer(queueFamily, 'queueFamilyIndex', 0, families.length - 1)]!;
    if (queueHandle !== 0n && (flags & (QUEUE.graphics | QUEUE.compute)) === 0) {
      throw outOfRange('a graphics or compute family', 'queueFamilyIndex', queueFamily);
    }
    const id = native.adoptDevice(instance.id, deviceHandle, queueHandle, queueFamily);
    return new Device(
      new LogicalDevice({ instance, physical: physicalHandle, id, queueFamily, profile, adopted: true, validate }),
      forceStaging,
    );
  } catch (error) {
    native.releaseInstance(instance.id);
    throw error;
  }
}

function describeMember(
  instance: Instance,
  handle: bigint,
  members: readonly bigint[],
  enabled: readonly string[],
): PhysicalDevice {
  if (!instance.native.physicalDevices(instance.id).includes(handle)) {
    throw new VkmemError(
      'ERR_NO_DEVICE',
      `physicalDevice 0x${handle.toString(16)} is not of that instance; pass the one that the device was made from`,
    );
  }
  const physical = describePhysicalDevice(instance, handle, enabled);
  if (!members.includes(handle) || !members.every((member) => physical.group.includes(member))) {
    throw new VkmemError(
      'ERR_NO_DEVICE',
      'deviceGroup must hold physicalDevice, and otherwise only devices of its group',
    );
  }
  return physical;
}

function handle(value: unknown, name: string): bigint {
  const address = uint64(value, name);
  if (address === 0n) throw outOfRange('a handle that is not null', name, address);
  return address;
}
