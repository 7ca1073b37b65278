// Which device extensions vkmem enables, and what each brings.
import { ZERO_INITIALIZE_EXTENSION } from '../validate/capabilities.js';
import type { SemaphoreHandleType } from '../vk/generated/enums.js';
import { HANDLE_TYPE_EXTENSIONS } from '../vk/handle-type-extensions.js';
import type { FEATURES } from '../vk/profile.js';

export type Feature = (typeof FEATURES)[number];

export const VULKAN_1_1 = (1 << 22) | (1 << 12);
export const VULKAN_1_2 = (1 << 22) | (2 << 12);

export const TIMELINE_EXTENSION = 'VK_KHR_timeline_semaphore';
export const ADDRESS_ALIGNMENT_EXTENSION = 'VK_VALVE_buffer_device_address_allocation_alignment';

export const SEMAPHORE_TYPES_BY_EXTENSION: Readonly<Record<string, readonly SemaphoreHandleType[]>> = {
  VK_KHR_external_semaphore_fd: ['opaque-fd', 'sync-fd'],
  VK_KHR_external_semaphore_win32: ['opaque-win32', 'opaque-win32-kmt', 'd3d12-fence'],
};

/** Those that provide no handle type. */
const OTHER_EXTENSIONS = [
  'VK_AMD_device_coherent_memory',
  'VK_ARM_tensors',
  'VK_EXT_image_drm_format_modifier',
  'VK_EXT_memory_budget',
  'VK_EXT_memory_priority',
  'VK_EXT_metal_objects',
  'VK_EXT_queue_family_foreign',
  ZERO_INITIALIZE_EXTENSION,
  'VK_FUCHSIA_buffer_collection',
  'VK_KHR_buffer_device_address',
  'VK_KHR_dedicated_allocation',
  'VK_KHR_external_memory',
  // Modifiers depend on it.
  'VK_KHR_image_format_list',
  // A portability driver has to be told that its caller knows it is one.
  'VK_KHR_portability_subset',
  TIMELINE_EXTENSION,
  'VK_NV_dedicated_allocation',
  'VK_NV_external_memory',
  'VK_NV_external_memory_win32',
  'VK_QCOM_tile_memory_heap',
  ADDRESS_ALIGNMENT_EXTENSION,
];

const FEATURES_BY_EXTENSION: Readonly<Record<string, readonly Feature[]>> = {
  VK_AMD_device_coherent_memory: ['deviceCoherentMemory'],
  VK_EXT_memory_priority: ['memoryPriority'],
  [ZERO_INITIALIZE_EXTENSION]: ['zeroInitializeDeviceMemory'],
  VK_KHR_buffer_device_address: [
    'bufferDeviceAddress',
    'bufferDeviceAddressCaptureReplay',
    'bufferDeviceAddressMultiDevice',
  ],
  [TIMELINE_EXTENSION]: ['timelineSemaphore'],
  VK_QCOM_tile_memory_heap: ['tileMemoryHeap'],
  VK_QNX_external_memory_screen_buffer: ['screenBufferImport'],
  [ADDRESS_ALIGNMENT_EXTENSION]: ['bufferDeviceAddressAllocationAlignment'],
};

/** Those of `offered` that vkmem enables. An RDMA address needs a call and a feature that vkmem does not have. */
export function memoryExtensions(offered: readonly string[]): string[] {
  const { 'rdma-address': _, ...usable } = HANDLE_TYPE_EXTENSIONS;
  const wanted = new Set([...Object.values(usable), ...Object.keys(SEMAPHORE_TYPES_BY_EXTENSION), ...OTHER_EXTENSIONS]);
  return [...wanted].filter((name) => offered.includes(name)).sort();
}

/** The features that a driver with these extensions may be asked about. */
export function knownFeatures(extensions: readonly string[], apiVersion: number): Feature[] {
  const available = apiVersion >= VULKAN_1_2 ? [...extensions, 'VK_KHR_buffer_device_address'] : extensions;
  return ['protectedMemory', 'sparseBinding', ...available.flatMap((name) => FEATURES_BY_EXTENSION[name] ?? [])];
}
