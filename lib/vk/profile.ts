import type { DeviceType, HandleType, MemoryPropertyFlag, SemaphoreHandleType } from './generated/enums.js';

/** The features that every profile names. */
const FIRST_FEATURES = [
  'bufferDeviceAddress',
  'bufferDeviceAddressCaptureReplay',
  'bufferDeviceAddressMultiDevice',
  'deviceCoherentMemory',
  'memoryPriority',
  'protectedMemory',
  'screenBufferImport',
  'sparseBinding',
] as const;

/** The features that a profile from an earlier release lacks. */
const LATER_FEATURES = [
  'bufferDeviceAddressAllocationAlignment',
  'tileMemoryHeap',
  'timelineSemaphore',
  'zeroInitializeDeviceMemory',
] as const;

/** The names in {@link DeviceFeatures}. */
export const FEATURES = [...FIRST_FEATURES, ...LATER_FEATURES] as const;

/** The Vulkan features that bear on memory. One that is left out is off. */
export type DeviceFeatures = Readonly<
  Record<(typeof FIRST_FEATURES)[number], boolean> & Partial<Record<(typeof LATER_FEATURES)[number], boolean>>
>;

/** A value of `VkMemoryHeapFlagBits`, as Vulkan 1.1 has them. */
export type MemoryHeapFlag = 'device-local' | 'multi-instance';

/** @internal The first release refuses a profile that names any other, so a later flag is a member of the heap. */
export const HEAP_FLAGS: readonly MemoryHeapFlag[] = ['device-local', 'multi-instance'];

/** What a device can do with one handle type for one kind of resource. */
export interface ExternalSupport {
  /** Its memory can be exported as this type. */
  readonly exportable: boolean;
  /** Its memory can be imported from this type. */
  readonly importable: boolean;
  /** Each resource needs a dedicated allocation. */
  readonly dedicatedOnly: boolean;
  /** The handle types that one memory may have together with this one. */
  readonly compatibleHandleTypes: readonly HandleType[];
  /** The handle types that memory imported as this one can be exported as. */
  readonly exportFromImportedHandleTypes: readonly HandleType[];
}

/** What a device can do with one handle type for one kind of semaphore. */
export interface SemaphoreSupport {
  /** Such a semaphore can be exported as this type. */
  readonly exportable: boolean;
  /** Such a semaphore can be imported from this type. */
  readonly importable: boolean;
  /** The handle types that one semaphore may have together with this one. */
  readonly compatibleHandleTypes: readonly SemaphoreHandleType[];
}

/** What a device can do with one handle type. */
export interface HandleTypeSupport {
  /** For a storage buffer. */
  readonly buffer: ExternalSupport;
  /** For a sampled 2D RGBA8 image with optimal tiling. */
  readonly image: ExternalSupport;
  /** For the same image with linear tiling. A profile that an earlier release saved lacks it. */
  readonly linearImage?: ExternalSupport;
}

/** The limits that bear on memory, under their Vulkan names. */
export interface DeviceLimits {
  /** How many `VkDeviceMemory` objects may be alive at once, imports included. */
  readonly maxMemoryAllocationCount: number;
  /** At most 2^53 - 1, whatever the driver reports. */
  readonly maxMemoryAllocationSize: number;
  /** The size of the pages that a linear and an optimal resource may not share. */
  readonly bufferImageGranularity: number;
  /** The unit of flushing and invalidating, in bytes. */
  readonly nonCoherentAtomSize: number;
  /** 0 where the device cannot import host pointers. */
  readonly minImportedHostPointerAlignment: number;
  /** Left out where the device cannot align the address of an allocation. */
  readonly maxBufferDeviceAddressAllocationAlignment?: number;
  /** How far one signal may raise a timeline semaphore; at most 2^53 - 1. Left out where the device has none. */
  readonly maxTimelineSemaphoreValueDifference?: number;
}

/** A device described in plain JSON, so that it can be saved and requests checked against it elsewhere. */
export interface DeviceProfile {
  /** The version of this format. */
  readonly version: 1;
  /** As the driver gives it. */
  readonly name: string;
  /** `'cpu'` is a software device. */
  readonly type: DeviceType;
  /** The Vulkan version that the device supports, such as `'1.3.230'`. */
  readonly apiVersion: string;
  /** The driver's name and version as it gives them; empty if it gives none. */
  readonly driver: string;
  /** The PCI or Khronos id of the vendor. */
  readonly vendorID: number;
  /** The vendor's id of the model. */
  readonly deviceID: number;
  /** In lower case, grouped 8-4-4-4-12, as are all UUIDs here. */
  readonly deviceUUID: string;
  /** Must be the same on both sides of an opaque handle, as must `deviceUUID`. */
  readonly driverUUID: string;
  /** The physical devices of an open device, in order; in `listDevices`, those of the group that it can open. */
  readonly deviceGroup: { readonly deviceUUIDs: readonly string[]; readonly subsetAllocation: boolean };
  /** By heap index. Sizes are in bytes. */
  readonly memoryHeaps: readonly {
    readonly size: number;
    readonly flags: readonly MemoryHeapFlag[];
    /** True for a heap with `VK_MEMORY_HEAP_TILE_MEMORY_BIT_QCOM`, and otherwise left out. */
    readonly tileMemory?: boolean;
  }[];
  /** By memory type index. */
  readonly memoryTypes: readonly {
    readonly heapIndex: number;
    readonly propertyFlags: readonly MemoryPropertyFlag[];
  }[];
  /** The limits that bear on memory. */
  readonly limits: DeviceLimits;
  /** Those enabled on an open device; in `listDevices`, those that can be enabled. */
  readonly features: DeviceFeatures;
  /** The device extensions that bear on memory and are enabled, or would be on opening. */
  readonly extensions: readonly string[];
  /** Support for typical resources; others may differ. A handle type that none of them can use is left out. */
  readonly handleTypes: Readonly<Partial<Record<HandleType, HandleTypeSupport>>>;
  /**
   * The handle types that binary and timeline semaphores can be exported as or imported from. A profile that an earlier
   * release saved does not say.
   */
  readonly semaphores?: Readonly<
    Record<'binary' | 'timeline', Readonly<Partial<Record<SemaphoreHandleType, SemaphoreSupport>>>>
  >;
}

/** Whether the `index`th device is one that the `device` option names. Undefined names all. */
export function matchesDevice(
  { name, deviceUUID }: DeviceProfile,
  index: number,
  wanted: number | string | undefined,
): boolean {
  if (typeof wanted !== 'string') return wanted === undefined || wanted === index;
  const text = wanted.toLowerCase();
  // nvidia-smi writes a UUID with "GPU-" before it, and other tools leave the dashes out.
  return name.toLowerCase().includes(text) || deviceUUID.replaceAll('-', '') === text.replace(/^gpu-|-/g, '');
}
