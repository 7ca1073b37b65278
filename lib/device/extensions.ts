// Which device extensions vkmem enables, and what each brings.
import { handleTypes, type HandleType } from '../vk/generated/enums.js';
import type { FEATURES } from '../vk/profile.js';

export type Feature = (typeof FEATURES)[number];

export const VULKAN_1_1 = (1 << 22) | (1 << 12);
export const VULKAN_1_2 = (1 << 22) | (2 << 12);

const EXTENSIONS: Readonly<Record<string, { types?: readonly HandleType[]; features?: readonly Feature[] }>> = {
  VK_AMD_device_coherent_memory: { features: ['deviceCoherentMemory'] },
  VK_ANDROID_external_memory_android_hardware_buffer: { types: ['android-hardware-buffer'] },
  VK_EXT_external_memory_dma_buf: { types: ['dma-buf'] },
  VK_EXT_external_memory_host: { types: ['host-allocation', 'host-mapped-foreign-memory'] },
  VK_EXT_external_memory_metal: { types: ['mtlbuffer', 'mtltexture', 'mtlheap'] },
  VK_EXT_memory_budget: {},
  VK_EXT_memory_priority: { features: ['memoryPriority'] },
  VK_EXT_metal_objects: {},
  VK_EXT_queue_family_foreign: {},
  VK_FUCHSIA_buffer_collection: {},
  VK_FUCHSIA_external_memory: { types: ['zircon-vmo'] },
  VK_KHR_buffer_device_address: {
    features: ['bufferDeviceAddress', 'bufferDeviceAddressCaptureReplay', 'bufferDeviceAddressMultiDevice'],
  },
  VK_KHR_dedicated_allocation: {},
  VK_KHR_external_memory: {},
  VK_KHR_external_memory_fd: { types: ['opaque-fd'] },
  VK_KHR_external_memory_win32: {
    types: ['opaque-win32', 'opaque-win32-kmt', 'd3d11-texture', 'd3d11-texture-kmt', 'd3d12-heap', 'd3d12-resource'],
  },
  // A portability driver has to be told that its caller knows it is one.
  VK_KHR_portability_subset: {},
  VK_NV_dedicated_allocation: {},
  VK_NV_external_memory: {},
  VK_NV_external_memory_win32: {},
  VK_QNX_external_memory_screen_buffer: { types: ['screen-buffer'], features: ['screenBufferImport'] },
};

export function memoryExtensions(offered: readonly string[]): string[] {
  return Object.keys(EXTENSIONS).filter((name) => offered.includes(name));
}

/** The handle types that a driver with these extensions may be asked about. */
export function knownHandleTypes(extensions: readonly string[]): number {
  return handleTypes.parseMask(
    extensions.flatMap((name) => EXTENSIONS[name]?.types ?? []),
    'extensions',
  );
}

/** The features that such a driver may be asked about. */
export function knownFeatures(extensions: readonly string[], apiVersion: number): Feature[] {
  const available = apiVersion >= VULKAN_1_2 ? [...extensions, 'VK_KHR_buffer_device_address'] : extensions;
  return ['protectedMemory', 'sparseBinding', ...available.flatMap((name) => EXTENSIONS[name]?.features ?? [])];
}
