import { OPAQUE_FD, WIN32_TYPES } from '../chain/handle-types.js';
import type { Structure } from '../chain/link.js';
import { structures } from '../chain/links.js';
import type { Request } from '../chain/request.js';
import { allocateFlags, externalFeatures, handleTypes, memoryProperties } from '../vk/generated/enums.js';
import { handleTypesOf } from '../vk/handle-type-extensions.js';
import type { DeviceFeatures, DeviceLimits, DeviceProfile, ExternalSupport, HandleTypeSupport } from '../vk/profile.js';

export interface ExternalMemoryProperties {
  readonly features: number;
  readonly compatible: number;
  readonly exportFromImported: number;
}

/** What a device supports for one resource, or for a typical one. */
export interface Support {
  /** Is asked only of one handle type that the device's extensions provide. */
  external(handleType: number): ExternalMemoryProperties;
}

export const UNSUPPORTED: ExternalMemoryProperties = { features: 0, compatible: 0, exportFromImported: 0 };

export class SupportTable implements Support {
  readonly #byType = new Map<number, ExternalMemoryProperties>();

  constructor(entries: readonly (readonly [string, ExternalSupport])[]) {
    const feature = externalFeatures.values;
    for (const [type, support] of entries) {
      this.#byType.set(handleTypes.parse(type, 'handleTypes'), {
        features:
          (support.exportable ? feature.exportable : 0) |
          (support.importable ? feature.importable : 0) |
          (support.dedicatedOnly ? feature['dedicated-only'] : 0),
        compatible: handleTypes.parseMask(support.compatibleHandleTypes, type),
        exportFromImported: handleTypes.parseMask(support.exportFromImportedHandleTypes, type),
      });
    }
  }

  external(handleType: number): ExternalMemoryProperties {
    return this.#byType.get(handleType) ?? UNSUPPORTED;
  }
}

/** Vulkan 1.1 defines these bits, so they may be named on a device that lacks their extensions. */
const CORE_HANDLE_TYPES = OPAQUE_FD | WIN32_TYPES;

export const DEVICE_ADDRESS_EXTENSION = 'VK_KHR_buffer_device_address';
export const ZERO_INITIALIZE_EXTENSION = 'VK_EXT_zero_initialize_device_memory';

interface MemoryType {
  readonly propertyFlags: number;
  readonly heapIndex: number;
  readonly heapSize: number;
  readonly multiInstance: boolean;
  /** Whether its heap is the on-chip memory of a tiling GPU. */
  readonly tileMemory: boolean;
}

/** A profile as the rules read it: in numbers, worked out once. */
export class DeviceCapabilities {
  readonly profile: DeviceProfile;
  readonly features: DeviceFeatures;
  readonly limits: DeviceLimits;
  readonly memoryTypes: readonly MemoryType[];
  /** The mask of every physical device. */
  readonly allDevices: number;
  /** The `bit` of each structure that the device's version or extensions provide. */
  readonly structures: number;
  /** The handle types that the device's extensions let it name, supported or not. */
  readonly handleTypes: number;
  /** Whether the device has the structure and flags of buffer device addresses, which Vulkan 1.2 took over. */
  readonly knowsDeviceAddress: boolean;
  /** Support for the profile's typical buffer, its typical image in each tiling and in either, and any of them. */
  readonly typical: Readonly<Record<'buffer' | 'optimal' | 'linear' | 'image' | 'either', readonly Support[]>>;

  constructor(profile: DeviceProfile) {
    const { extensions, memoryHeaps } = profile;
    this.profile = profile;
    this.features = profile.features;
    this.limits = profile.limits;
    this.memoryTypes = profile.memoryTypes.map(({ heapIndex, propertyFlags }) => ({
      propertyFlags: memoryProperties.parseMask(propertyFlags, 'propertyFlags'),
      heapIndex,
      heapSize: memoryHeaps[heapIndex]!.size,
      multiInstance: memoryHeaps[heapIndex]!.flags.includes('multi-instance'),
      tileMemory: memoryHeaps[heapIndex]!.tileMemory === true,
    }));
    this.allDevices = 2 ** profile.deviceGroup.deviceUUIDs.length - 1;
    this.knowsDeviceAddress = !/^1\.[01]\./.test(profile.apiVersion) || extensions.includes(DEVICE_ADDRESS_EXTENSION);

    const isProvided = ({ layout: { providedBy } }: Structure) =>
      providedBy === 'VK_VERSION_1_2'
        ? this.knowsDeviceAddress
        : providedBy === 'VK_VERSION_1_1' || extensions.includes(providedBy);
    this.structures = Object.values(structures).reduce((bits, each) => (isProvided(each) ? bits | each.bit : bits), 0);
    this.handleTypes = CORE_HANDLE_TYPES | handleTypesOf(extensions);

    const tableOf = (kind: keyof HandleTypeSupport) =>
      new SupportTable(
        Object.entries(profile.handleTypes).map(([type, support]) => [type, support[kind] ?? support.image]),
      );
    const [buffer, optimal, linear] = [tableOf('buffer'), tableOf('image'), tableOf('linearImage')];
    this.typical = {
      buffer: [buffer],
      optimal: [optimal],
      linear: [linear],
      image: [optimal, linear],
      either: [buffer, optimal, linear],
    };
  }

  /** The physical devices that get an instance of the memory. */
  deviceMaskOf({ flagsInfo, memoryTypeIndex }: Request): number {
    if (flagsInfo !== undefined && flagsInfo.flags & allocateFlags.values['device-mask']) return flagsInfo.deviceMask;
    return this.memoryTypes[memoryTypeIndex]?.multiInstance ? this.allDevices : 1;
  }

  /** The physical devices whose heaps pay: without `subsetAllocation`, a multi-instance heap may charge them all. */
  chargedDevices(memoryTypeIndex: number, deviceMask: number): number {
    const { subsetAllocation } = this.profile.deviceGroup;
    return this.memoryTypes[memoryTypeIndex]?.multiInstance && !subsetAllocation ? this.allDevices : deviceMask;
  }
}
