import { boolean, options as readOptions, show, uint32 } from '../base/arguments.js';
import { VkmemError } from '../base/errors.js';
import type { Feature } from '../driver/extensions.js';
import { INSTANCE_KEYS, noDriver, openInstance, type Instance, type InstanceOptions } from '../driver/instance.js';
import { LogicalDevice } from '../driver/logical-device.js';
import { listPhysicalDevices, openProfile, type PhysicalDevice } from '../driver/physical-device.js';
import type { DeviceType } from '../vk/generated/enums.js';
import { FEATURES, matchesDevice, type DeviceFeatures, type DeviceProfile } from '../vk/profile.js';
import { QUEUE } from '../driver/queue-family.js';
import { Device } from './device.js';

/** What opened and adopted devices have in common. */
export interface DeviceOptions {
  /** Checks the specification's rules before allocating and binding. Off, a broken rule may crash. Default: true. */
  readonly validate?: boolean;
  /** Makes `write` and `read` use staging buffers and the queue, as on memory that the host cannot map. Default: false. */
  readonly forceStaging?: boolean;
}

/** The options of {@link openDevice}. */
export interface OpenDeviceOptions extends InstanceOptions, DeviceOptions {
  /** An index into {@link listDevices}, a `deviceUUID`, or part of a name in any letter case. Default: the best. */
  readonly device?: number | string;
  /** Refuses a software device. Default: false. */
  readonly requireGpu?: boolean;
  /** Opens every physical device of the chosen device's group as one. Default: false. */
  readonly deviceGroup?: boolean;
  /** Features to turn on or off. Default: `memoryPriority` and `timelineSemaphore` where the device has them, and no other. */
  readonly features?: Partial<DeviceFeatures>;
}

const KEYS = [...INSTANCE_KEYS, 'device', 'requireGpu', 'deviceGroup', 'features', 'validate', 'forceStaging'] as const;
const DEFAULT_FEATURES: readonly Feature[] = ['memoryPriority', 'timelineSemaphore'];
const BEST_FIRST: readonly DeviceType[] = ['discrete-gpu', 'integrated-gpu', 'virtual-gpu', 'other', 'cpu'];

/** A profile of each physical device that has Vulkan 1.1 or later. */
export function listDevices(options: InstanceOptions = {}): DeviceProfile[] {
  const instance = openInstance(readOptions(options, 'options', INSTANCE_KEYS));
  try {
    return listPhysicalDevices(instance).map(({ profile }) => profile);
  } finally {
    instance.native.releaseInstance(instance.id);
  }
}

/** Opens the best GPU (discrete, then integrated, then virtual), or else a software device. */
export function openDevice(options: OpenDeviceOptions = {}): Device {
  const given = readOptions(options, 'options', KEYS);
  const { device } = given;
  const wanted = device === undefined || typeof device === 'string' ? device : uint32(device, 'device');
  const requireGpu = boolean(given.requireGpu, 'requireGpu', false);
  const wholeGroup = boolean(given.deviceGroup, 'deviceGroup', false);
  const asked = readFeatures(given.features);
  const { validate, forceStaging } = readDeviceOptions(given);

  const instance = openInstance(given);
  try {
    const physical = choose(listPhysicalDevices(instance), wanted, requireGpu);
    const members = wholeGroup ? physical.group : [physical.handle];
    const features = enabledFeatures(physical.profile, asked);
    const profile = openProfile(physical, members, features);
    const queueFamily = chooseQueueFamily(instance, physical);
    const id = instance.native.createDevice(instance.id, members, queueFamily, profile.extensions, features);
    return new Device(
      new LogicalDevice({ instance, physical: physical.handle, id, queueFamily, profile, adopted: false, validate }),
      forceStaging,
    );
  } catch (error) {
    instance.native.releaseInstance(instance.id);
    throw error;
  }
}

export function readDeviceOptions(given: Partial<Record<keyof DeviceOptions, unknown>>): Required<DeviceOptions> {
  return {
    validate: boolean(given.validate, 'validate', true),
    forceStaging: boolean(given.forceStaging, 'forceStaging', false),
  };
}

export function readFeatures(value: unknown): Map<Feature, boolean> {
  const given = readOptions(value === undefined ? {} : value, 'features', FEATURES);
  const asked = new Map<Feature, boolean>();
  for (const name of FEATURES) {
    const on = given[name];
    if (on !== undefined) asked.set(name, boolean(on, `features.${name}`));
  }
  return asked;
}

function enabledFeatures({ name, features }: DeviceProfile, asked: ReadonlyMap<Feature, boolean>): Feature[] {
  const enabled = FEATURES.filter((each) => asked.get(each) ?? (DEFAULT_FEATURES.includes(each) && features[each]));
  const missing = enabled.filter((each) => !features[each]);
  if (missing.length === 0) return enabled;
  const offered = FEATURES.filter((each) => features[each]).join(', ') || 'none of the features';
  throw new VkmemError('ERR_UNSUPPORTED', `${name} lacks ${missing.join(', ')}; it has ${offered}`);
}

function choose(
  all: readonly PhysicalDevice[],
  wanted: number | string | undefined,
  requireGpu: boolean,
): PhysicalDevice {
  if (all.length === 0) throw noDriver();
  const rank = ({ profile }: PhysicalDevice) => BEST_FIRST.indexOf(profile.type);
  const [best] = all
    .filter(({ profile }, index) => matchesDevice(profile, index, wanted) && !(requireGpu && profile.type === 'cpu'))
    .sort((a, b) => rank(a) - rank(b));
  if (best !== undefined) return best;
  const listed = all.map(
    ({ profile }, index) => `\n  ${index}: ${profile.name} (${profile.type}, ${profile.deviceUUID})`,
  );
  const problem = `There is no ${requireGpu ? 'GPU' : 'device'}${wanted === undefined ? '' : ` that matches ${show(wanted)}`}`;
  throw new VkmemError('ERR_NO_DEVICE', `${problem}; check its driver, or choose among these:${listed.join('')}`);
}

/** Graphics and compute queues can copy any part of an image, which transfer-only queues may not. */
function chooseQueueFamily({ native, id }: Instance, { handle }: PhysicalDevice): number {
  const families = native.queueFamilyFlags(id, handle);
  const having = (bit: number) => families.findIndex((flags) => (flags & bit) !== 0);
  return [having(QUEUE.graphics), having(QUEUE.compute)].find((index) => index >= 0) ?? 0;
}
