import { ANDROID_BUFFER, DMA_BUF, HOST_TYPES, METAL_TYPES, SCREEN_BUFFER, ZIRCON_VMO } from '../chain/handle-types.js';
import { structures, type Structure } from '../chain/links.js';
import type { Request } from '../chain/request.js';
import { allocateFlags, externalFeatures, handleTypes, memoryProperties } from '../vk/generated/enums.js';
import type { DeviceFeatures, DeviceLimits, DeviceProfile, ExternalSupport } from '../vk/profile.js';

/** `VkExternalMemoryProperties`. */
export interface External {
  readonly features: number;
  readonly compatible: number;
  readonly exportFromImported: number;
}

/** What a device supports for one resource, or for a typical one. */
export interface Support {
  /** Is asked only of one handle type that the device's extensions provide. */
  external(handleType: number): External;
}

export const UNSUPPORTED: External = { features: 0, compatible: 0, exportFromImported: 0 };

export class SupportTable implements Support {
  readonly #byType = new Map<number, External>();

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

  external(handleType: number): External {
    return this.#byType.get(handleType) ?? UNSUPPORTED;
  }
}

/** The handle types that are no part of core Vulkan. */
export const HANDLE_TYPE_EXTENSIONS: readonly (readonly [types: number, extension: string])[] = [
  [DMA_BUF, 'VK_EXT_external_memory_dma_buf'],
  [HOST_TYPES, 'VK_EXT_external_memory_host'],
  [ANDROID_BUFFER, 'VK_ANDROID_external_memory_android_hardware_buffer'],
  [ZIRCON_VMO, 'VK_FUCHSIA_external_memory'],
  [handleTypes.values['rdma-address'], 'VK_NV_external_memory_rdma'],
  [SCREEN_BUFFER, 'VK_QNX_external_memory_screen_buffer'],
  [METAL_TYPES, 'VK_EXT_external_memory_metal'],
];

export const DEVICE_ADDRESS_EXTENSION = 'VK_KHR_buffer_device_address';

interface MemoryType {
  readonly propertyFlags: number;
  readonly heapIndex: number;
  readonly heapSize: number;
  readonly multiInstance: boolean;
}

/** A profile as the rules read it: in numbers, worked out once. */
export class Digest {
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
  /** Support for the profile's typical buffer, its typical image, and either. */
  readonly typical: Readonly<Record<'buffer' | 'image' | 'either', readonly Support[]>>;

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
    }));
    this.allDevices = 2 ** profile.deviceGroup.deviceUUIDs.length - 1;
    this.knowsDeviceAddress = !/^1\.[01]\./.test(profile.apiVersion) || extensions.includes(DEVICE_ADDRESS_EXTENSION);

    const isProvided = ({ layout: { providedBy } }: Structure) =>
      providedBy === 'VK_VERSION_1_2'
        ? this.knowsDeviceAddress
        : providedBy === 'VK_VERSION_1_1' || extensions.includes(providedBy);
    this.structures = Object.values(structures).reduce((bits, each) => (isProvided(each) ? bits | each.bit : bits), 0);
    this.handleTypes = HANDLE_TYPE_EXTENSIONS.reduce(
      (known, [types, extension]) => (extensions.includes(extension) ? known : known & ~types),
      handleTypes.parseMask(handleTypes.all, 'handleTypes'),
    );

    const tableOf = (kind: 'buffer' | 'image') =>
      new SupportTable(Object.entries(profile.handleTypes).map(([type, support]) => [type, support[kind]]));
    const [buffer, image] = [tableOf('buffer'), tableOf('image')];
    this.typical = { buffer: [buffer], image: [image], either: [buffer, image] };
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
