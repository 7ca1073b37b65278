import type { DeviceProfile } from '../../lib/index.js';

const OPAQUE_FD = {
  exportable: true,
  importable: true,
  dedicatedOnly: false,
  compatibleHandleTypes: ['opaque-fd'],
  exportFromImportedHandleTypes: [],
} as const;

/** Made-up devices, in the form in which `vkmem info --json` saves them. */
export const SMALL: DeviceProfile = {
  version: 1,
  name: 'Small device',
  type: 'cpu',
  apiVersion: '1.1.0',
  driver: '',
  vendorID: 1,
  deviceID: 1,
  deviceUUID: 'aaaaaaaa-0000-4000-8000-000000000001',
  driverUUID: 'dddddddd-0000-4000-8000-000000000001',
  deviceGroup: { deviceUUIDs: ['aaaaaaaa-0000-4000-8000-000000000001'], subsetAllocation: false },
  memoryHeaps: [{ size: 2 ** 30, flags: ['device-local'] }],
  memoryTypes: [{ heapIndex: 0, propertyFlags: ['device-local', 'host-visible', 'host-coherent'] }],
  limits: {
    maxMemoryAllocationCount: 4096,
    maxMemoryAllocationSize: 2 ** 30,
    bufferImageGranularity: 64,
    nonCoherentAtomSize: 64,
    minImportedHostPointerAlignment: 4096,
  },
  features: {
    bufferDeviceAddress: false,
    bufferDeviceAddressCaptureReplay: false,
    bufferDeviceAddressMultiDevice: false,
    deviceCoherentMemory: false,
    memoryPriority: false,
    protectedMemory: false,
    screenBufferImport: false,
    sparseBinding: false,
  },
  extensions: ['VK_KHR_external_memory_fd', 'VK_EXT_external_memory_host'],
  handleTypes: { 'opaque-fd': { buffer: OPAQUE_FD, image: { ...OPAQUE_FD, dedicatedOnly: true } } },
};

export const LARGE: DeviceProfile = {
  ...SMALL,
  name: 'Large 4090',
  type: 'discrete-gpu',
  apiVersion: '1.3.0',
  deviceUUID: 'aaaaaaaa-0000-4000-8000-000000000002',
  deviceGroup: { deviceUUIDs: ['aaaaaaaa-0000-4000-8000-000000000002'], subsetAllocation: false },
  memoryHeaps: [{ size: 2 ** 34, flags: ['device-local', 'multi-instance'] }],
  memoryTypes: [
    { heapIndex: 0, propertyFlags: ['device-local'] },
    { heapIndex: 0, propertyFlags: ['device-local', 'protected'] },
  ],
  features: { ...SMALL.features, bufferDeviceAddress: true, memoryPriority: true },
  extensions: [...SMALL.extensions, 'VK_EXT_memory_priority'],
};

/** Of a 4 KiB block that {@link SMALL} exported. */
export const DESCRIPTOR = {
  version: 1,
  handleType: 'opaque-fd',
  memoryId: '0123456789abcdef0123456789abcdef',
  allocationSize: 4096,
  memoryTypeIndex: 0,
  offset: 0,
  size: 4096,
  dedicated: false,
  deviceUUID: SMALL.deviceUUID,
  driverUUID: SMALL.driverUUID,
  allocateFlags: 0,
  deviceMask: 1,
  deviceUUIDs: [SMALL.deviceUUID],
  resource: null,
} as const;
