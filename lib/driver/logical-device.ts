import { bitsOf } from '../base/bits.js';
import { disposedError } from '../base/errors.js';
import { DeviceCapabilities, UNSUPPORTED, type ExternalMemoryProperties } from '../validate/capabilities.js';
import type { CreateInfo } from '../vk/create-info.js';
import { externalFeatures } from '../vk/generated/enums.js';
import { handleTypesOf } from '../vk/handle-type-extensions.js';
import type { DeviceProfile } from '../vk/profile.js';
import type { Instance } from './instance.js';
import type { Native } from './native.js';

/** The raw handles of a device, for other native code. They stay valid until the device is disposed. */
export interface DeviceHandles {
  /** The `VkInstance`. */
  readonly instance: bigint;
  /** The `VkPhysicalDevice`. */
  readonly physicalDevice: bigint;
  /** The `VkDevice`. */
  readonly device: bigint;
  /** The `VkQueue` that transfers use, from JavaScript's thread; 0n if an adopted device has none. */
  readonly queue: bigint;
  /** The family of `queue`. */
  readonly queueFamilyIndex: number;
  /** The address of the `vkGetInstanceProcAddr` that finds their commands. */
  readonly getInstanceProcAddr: bigint;
}

interface LogicalDeviceOptions {
  readonly instance: Instance;
  readonly physical: bigint;
  readonly id: number;
  readonly queueFamily: number;
  readonly profile: DeviceProfile;
  readonly adopted: boolean;
  readonly validate: boolean;
}

/**
 * A `VkDevice` and what can be asked about it. It keeps no list of its objects: the addon destroys them all when the
 * device closes, and each then learns from `disposed` that it is gone.
 */
export class LogicalDevice {
  readonly native: Native;
  readonly instance: number;
  readonly physical: bigint;
  readonly id: number;
  readonly handles: DeviceHandles;
  readonly profile: DeviceProfile;
  readonly capabilities: DeviceCapabilities;
  readonly adopted: boolean;
  readonly validate: boolean;
  /** The handle types that the driver may be asked about. */
  readonly knownHandleTypes: number;
  disposed = false;
  /** By usage, then by flags and handle type together. */
  readonly #bufferSupport = new Map<number, Map<number, ExternalMemoryProperties>>();

  /** Takes over the device and the instance. */
  constructor({ instance, physical, id, queueFamily, profile, adopted, validate }: LogicalDeviceOptions) {
    this.native = instance.native;
    this.instance = instance.id;
    this.physical = physical;
    this.id = id;
    this.handles = Object.freeze({
      instance: instance.handle,
      physicalDevice: physical,
      ...this.native.describeDevice(id),
      queueFamilyIndex: queueFamily,
      getInstanceProcAddr: instance.find,
    });
    this.profile = profile;
    this.capabilities = new DeviceCapabilities(profile);
    this.adopted = adopted;
    this.validate = validate;
    this.knownHandleTypes = handleTypesOf(profile.extensions);
  }

  checkLive(): void {
    if (this.disposed) throw disposedError('Device');
  }

  has(extension: string): boolean {
    return this.profile.extensions.includes(extension);
  }

  /** What the device can do with one handle type for such a resource. */
  externalProperties(info: CreateInfo, type: number): ExternalMemoryProperties {
    const { native, instance, physical } = this;
    if ((type & this.knownHandleTypes) === 0) return UNSUPPORTED;
    if (info.kind === 'image') return native.imageSupport(instance, physical, info, type) ?? UNSUPPORTED;
    let known = this.#bufferSupport.get(info.usage);
    if (known === undefined) this.#bufferSupport.set(info.usage, (known = new Map<number, ExternalMemoryProperties>()));
    const key = info.flags * 32 + Math.clz32(type);
    let support = known.get(key);
    if (support === undefined)
      known.set(key, (support = native.bufferSupport(instance, physical, info.flags, info.usage, type)));
    return support;
  }

  /** Whether one of the resource's handle types demands a dedicated allocation. */
  isDedicatedOnly(info: CreateInfo): boolean {
    const dedicatedOnly = externalFeatures.values['dedicated-only'];
    return info.handleTypes !== 0 && this.handleTypesWith(info, dedicatedOnly, info.handleTypes) !== 0;
  }

  /** Those of `among` that have any of `features` for such a resource. */
  handleTypesWith(info: CreateInfo, features: number, among = this.knownHandleTypes): number {
    let types = 0;
    for (const type of bitsOf(among))
      if ((this.externalProperties(info, type).features & features) !== 0) types |= type;
    return types;
  }

  /** By heap, from VK_EXT_memory_budget; undefined without it. */
  driverBudget(): readonly { readonly budget: number; readonly usage: number }[] | undefined {
    this.checkLive();
    return this.has('VK_EXT_memory_budget')
      ? this.native.memoryProperties(this.instance, this.physical, true).heaps
      : undefined;
  }

  close(): void {
    if (this.disposed) return;
    this.disposed = true;
    this.native.closeDevice(this.id);
    this.native.releaseInstance(this.instance);
  }
}
