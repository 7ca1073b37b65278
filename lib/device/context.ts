import { disposedError } from '../base/errors.js';
import type { MemoryAllocateInfo } from '../chain/allocate-info.js';
import { DeviceCapabilities, UNSUPPORTED, type ExternalMemoryProperties } from '../validate/capabilities.js';
import type { CreateInfo } from '../vk/create-info.js';
import { externalFeatures } from '../vk/generated/enums.js';
import { handleTypesOf } from '../vk/handle-type-extensions.js';
import type { DeviceProfile } from '../vk/profile.js';
import { allocateBlock } from './allocate.js';
import type { Block } from './block.js';
import type { ImportedBlock } from './import.js';
import type { Instance } from './instance.js';
import type { Native } from './native.js';
import type { DeviceResource } from './resource.js';
import { Transfers } from './transfers.js';
import { Ledger } from './usage.js';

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

interface Parts {
  readonly instance: Instance;
  readonly physical: bigint;
  readonly id: number;
  readonly queueFamily: number;
  readonly profile: DeviceProfile;
  readonly adopted: boolean;
  readonly validate: boolean;
  readonly forceStaging: boolean;
}

/**
 * What the objects of one device share. It keeps no list of them: the addon destroys them all when the device closes,
 * and each then learns from `disposed` that it is gone.
 */
export class Context {
  readonly native: Native;
  readonly instance: number;
  readonly physical: bigint;
  readonly id: number;
  readonly handles: DeviceHandles;
  readonly profile: DeviceProfile;
  readonly capabilities: DeviceCapabilities;
  readonly adopted: boolean;
  readonly validate: boolean;
  readonly forceStaging: boolean;
  /** The handle types that the driver may be asked about. */
  readonly knownHandleTypes: number;
  readonly ledger: Ledger;
  readonly transfers = new Transfers(this);
  readonly imports = new Map<string, ImportedBlock>();
  /** The blocks that may have windows or cached handles to close. */
  readonly holding = new Set<Block>();
  /** The resources whose raw handle a caller has read, and so may pass back. */
  readonly revealed = new Map<bigint, DeviceResource>();
  disposed = false;
  /** By usage, then by flags and handle type together. */
  readonly #bufferSupport = new Map<number, Map<number, ExternalMemoryProperties>>();

  /** Takes over the device and the instance. */
  constructor({ instance, physical, id, queueFamily, profile, adopted, validate, forceStaging }: Parts) {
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
    this.forceStaging = forceStaging;
    this.ledger = new Ledger(this.capabilities);
    this.knownHandleTypes = handleTypesOf(profile.extensions);
  }

  checkLive(): void {
    if (this.disposed) throw disposedError('Device');
  }

  has(extension: string): boolean {
    return this.profile.extensions.includes(extension);
  }

  allocate(info: MemoryAllocateInfo): Block {
    return allocateBlock(this, info);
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
    for (let rest = info.handleTypes; rest !== 0; rest &= rest - 1) {
      if ((this.externalProperties(info, rest & -rest).features & externalFeatures.values['dedicated-only']) !== 0)
        return true;
    }
    return false;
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
    for (const block of this.holding) block.closeViewsAndHandles();
    this.imports.clear();
    this.revealed.clear();
    this.native.closeDevice(this.id);
    this.native.releaseInstance(this.instance);
  }
}
