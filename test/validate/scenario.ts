// A made-up device that has everything, and short ways to put requests to it.
import { parseAllocateInfo } from '../../lib/chain/parse.js';
import { DeviceCapabilities } from '../../lib/validate/capabilities.js';
import { validateAllocateInfo } from '../../lib/validate/index.js';
import { MemoryState } from '../../lib/validate/memory-state.js';
import { handleTypes } from '../../lib/vk/generated/enums.js';
import { chainLayouts } from '../../lib/vk/generated/structures.js';
import { FEATURES } from '../../lib/vk/profile.js';

export const SIZE = 65536;
export const HEAP_SIZE = 2 ** 33;
export const [DEVICE, SECOND_DEVICE, DRIVER, STRANGER] = ['1', '2', 'd', 'f'].map(
  (digit) => `${digit.repeat(8)}-0000-4000-8000-000000000000`,
);
/** The memory types. */
export const [HOST, LOCAL, PROTECTED, DEVICE_COHERENT] = [0, 1, 2, 3];

export const support = (changes = {}) => ({
  exportable: true,
  importable: true,
  dedicatedOnly: false,
  compatibleHandleTypes: handleTypes.all,
  exportFromImportedHandleTypes: handleTypes.all,
  ...changes,
});

export const PROFILE = {
  version: 1,
  name: 'A device that has everything',
  type: 'discrete-gpu',
  apiVersion: '1.3.0',
  driver: '',
  vendorID: 1,
  deviceID: 1,
  deviceUUID: DEVICE,
  driverUUID: DRIVER,
  deviceGroup: { deviceUUIDs: [DEVICE, SECOND_DEVICE], subsetAllocation: false },
  memoryHeaps: [
    { size: HEAP_SIZE, flags: [] },
    { size: HEAP_SIZE, flags: ['device-local', 'multi-instance'] },
  ],
  memoryTypes: [
    { heapIndex: 0, propertyFlags: ['host-visible', 'host-coherent'] },
    { heapIndex: 1, propertyFlags: ['device-local'] },
    { heapIndex: 1, propertyFlags: ['device-local', 'protected'] },
    { heapIndex: 1, propertyFlags: ['device-local', 'device-coherent'] },
  ],
  limits: {
    maxMemoryAllocationCount: 4096,
    maxMemoryAllocationSize: HEAP_SIZE,
    bufferImageGranularity: 1024,
    nonCoherentAtomSize: 64,
    minImportedHostPointerAlignment: 4096,
    maxBufferDeviceAddressAllocationAlignment: 65536,
  },
  features: Object.fromEntries(FEATURES.map((name) => [name, true])),
  extensions: [
    ...new Set(Object.values(chainLayouts).map(({ providedBy }) => providedBy)),
    'VK_EXT_external_memory_dma_buf',
    'VK_EXT_zero_initialize_device_memory',
  ].filter((name) => !name.startsWith('VK_VERSION')),
  handleTypes: Object.fromEntries(handleTypes.all.map((type) => [type, { buffer: support(), image: support() }])),
};

// Changes to the profile, to spread into the options of `allocate`.
export const withFeature = (name, on) => ({ profile: { features: { ...PROFILE.features, [name]: on } } });
export const without = (extension) => ({
  profile: { extensions: PROFILE.extensions.filter((name) => name !== extension) },
});
export const withSupport = (type, buffer, image = buffer) => ({
  profile: { handleTypes: { ...PROFILE.handleTypes, [type]: { buffer: support(buffer), image: support(image) } } },
});

export function allocate(pNext, { size = SIZE, type = HOST, sType = undefined, profile = {}, ...facts } = {}) {
  const info = { sType, allocationSize: size, memoryTypeIndex: type, pNext };
  return validateAllocateInfo(info, { profile: { ...PROFILE, ...profile }, allocationCount: 0, ...facts });
}

export function memory(pNext = [], { size = SIZE, type = HOST } = {}) {
  return new MemoryState(
    parseAllocateInfo({ allocationSize: size, memoryTypeIndex: type, pNext }),
    new DeviceCapabilities(PROFILE),
  );
}

const structure =
  (sType, defaults = {}) =>
  (members = {}) => ({ sType, ...defaults, ...members });

export const flags = structure('VkMemoryAllocateFlagsInfo');
export const capture = (address) => ({
  sType: 'VkMemoryOpaqueCaptureAddressAllocateInfo',
  opaqueCaptureAddress: address,
});
export const priority = (value) => ({ sType: 'VkMemoryPriorityAllocateInfoEXT', priority: value });
export const exportAs = (...types) => ({ sType: 'VkExportMemoryAllocateInfo', handleTypes: types });
export const dedicated = (kind, handle = 1n) => ({ sType: 'VkMemoryDedicatedAllocateInfo', [kind]: handle });
export const dedicatedNV = (kind, handle = 1n) => ({
  sType: 'VkDedicatedAllocationMemoryAllocateInfoNV',
  [kind]: handle,
});
export const fd = structure('VkImportMemoryFdInfoKHR', { handleType: 'opaque-fd', fd: 7 });
export const win32 = structure('VkImportMemoryWin32HandleInfoKHR', { handleType: 'opaque-win32', handle: 8 });
export const win32NV = structure('VkImportMemoryWin32HandleInfoNV', { handleType: 'opaque-win32', handle: 8 });
export const host = structure('VkImportMemoryHostPointerInfoEXT', {
  handleType: 'host-allocation',
  pHostPointer: 0x7000n,
});
export const android = structure('VkImportAndroidHardwareBufferInfoANDROID', { buffer: 0x100n });
export const zircon = structure('VkImportMemoryZirconHandleInfoFUCHSIA', { handleType: 'zircon-vmo', handle: 9 });
export const collection = structure('VkImportMemoryBufferCollectionFUCHSIA', { collection: 0x200n, index: 1 });
export const screen = structure('VkImportScreenBufferInfoQNX', { buffer: 0x300n });
export const metal = structure('VkImportMemoryMetalHandleInfoEXT', { handleType: 'mtlbuffer', handle: 0x400n });

export const CREATE_INFO = {
  buffer: { kind: 'buffer', size: SIZE, usage: ['storage-buffer'] },
  image: { kind: 'image', format: 'r8g8b8a8-unorm', extent: { width: 128, height: 64 }, usage: ['sampled'] },
};

/** The `resource` fact. */
export const resource = (kind, createInfo = {}, others = {}) => ({
  resource: { createInfo: { ...CREATE_INFO[kind], ...createInfo }, size: SIZE, ...others },
});

/** The `descriptor` fact, of a payload that a request with the default size and type matches. */
export const descriptor = (changes = {}) => ({
  descriptor: {
    version: 1,
    handleType: 'opaque-fd',
    allocationSize: SIZE,
    memoryTypeIndex: HOST,
    dedicated: false,
    deviceUUID: DEVICE,
    driverUUID: DRIVER,
    deviceMask: 1,
    deviceUUIDs: [DEVICE, SECOND_DEVICE],
    resource: null,
    ...changes,
  },
});

/** A rule's test and its twin: one scenario, which breaks the rule with the value `bad` and is valid with `good`. */
export const pair = (vuid, bad, good, run) => ({ vuid: `VUID-${vuid}`, bad, good, run });

/** Violations or unchecked rules by the numbers in their VUIDs. */
export const numbers = (list) => list.map(({ vuid }) => vuid.replace(/^.*-(\d+)$/, '$1'));
