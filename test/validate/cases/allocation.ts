import {
  allocate,
  capture,
  dedicated,
  descriptor,
  DEVICE,
  DEVICE_COHERENT,
  exportAs,
  fd,
  flags,
  HEAP_SIZE,
  host,
  LOCAL,
  pair,
  priority,
  PROFILE,
  PROTECTED,
  resource,
  SECOND_DEVICE,
  withFeature,
  without,
  withSupport,
  zircon,
} from '../scenario.js';

const REPLAY = 'device-address-capture-replay';
const masked = (deviceMask) => flags({ flags: ['device-mask'], deviceMask });
const zeroed = flags({ flags: ['zero-initialize'] });
const addressable = flags({ flags: ['device-address', REPLAY] });
const VALVE = 'VkBufferDeviceAddressAlignmentAllocateInfoVALVE';
const aligned = (alignment) => ({ sType: VALVE, alignment });
const tileMemory = { memoryHeaps: PROFILE.memoryHeaps.map(({ size }) => ({ size, flags: [], tileMemory: true })) };
const exportNV = (handleTypes) => ({ sType: 'VkExportMemoryAllocateInfoNV', handleTypes });

export const allocation = [
  pair('VkMemoryAllocateInfo-sType-sType', 'VkMemoryAllocateFlagsInfo', 'VkMemoryAllocateInfo', (sType) =>
    allocate([], { sType }),
  ),
  pair('VkMemoryAllocateInfo-pNext-pNext', 'VK_EXT_memory_priority', 'VK_EXT_metal_objects', (name) =>
    allocate([priority(1)], without(name)),
  ),
  pair('VkMemoryAllocateInfo-pNext-pNext', false, true, (on) =>
    allocate([priority(1)], withFeature('memoryPriority', on)),
  ),
  pair('VkMemoryAllocateInfo-pNext-pNext', '1.1.0', '1.2.0', (apiVersion) =>
    allocate([capture(0n)], { profile: { apiVersion } }),
  ),
  pair(
    'VkMemoryAllocateInfo-sType-unique',
    priority(1),
    { sType: 'VkExportMetalObjectCreateInfoEXT', exportObjectType: 'metal-buffer' },
    (twice) => allocate([twice, twice]),
  ),
  pair('VkMemoryAllocateInfo-None-06657', 'opaque-fd', 0, (handleType) => allocate([fd({ handleType }), zircon()])),
  pair('VkMemoryAllocateInfo-allocationSize-07897', 0, 1, (size) => allocate([], { size })),
  pair('vkAllocateMemory-pAllocateInfo-01714', 4, 3, (type) => allocate([], { type })),
  pair('vkAllocateMemory-pAllocateInfo-01713', HEAP_SIZE + 1, HEAP_SIZE, (size) => allocate([], { size })),
  pair('VkMemoryAllocateInfo-memoryTypeIndex-01872', false, true, (on) =>
    allocate([], { type: PROTECTED, ...withFeature('protectedMemory', on) }),
  ),
  pair('vkAllocateMemory-deviceCoherentMemory-02790', false, true, (on) =>
    allocate([], { type: DEVICE_COHERENT, ...withFeature('deviceCoherentMemory', on) }),
  ),
  pair('vkAllocateMemory-tileMemoryHeap-10976', false, true, (on) =>
    allocate([], { profile: { ...tileMemory, ...withFeature('tileMemoryHeap', on).profile } }),
  ),
  pair('vkAllocateMemory-maxMemoryAllocationCount-04101', 4096, 4095, (allocationCount) =>
    allocate([], { allocationCount }),
  ),
  pair('VkMemoryAllocateInfo-None-00643', 1, 2, (mask) =>
    allocate([fd(), masked(mask)], descriptor({ deviceMask: 2 })),
  ),
  pair('VkMemoryAllocateInfo-None-00643', 1, 3, (deviceMask) =>
    allocate([fd()], { type: LOCAL, ...descriptor({ memoryTypeIndex: LOCAL, deviceMask }) }),
  ),
  pair('VkMemoryAllocateInfo-None-00644', [SECOND_DEVICE, DEVICE], [DEVICE, SECOND_DEVICE], (deviceUUIDs) =>
    allocate([fd()], descriptor({ deviceUUIDs })),
  ),
  pair('VkMemoryAllocateInfo-None-00644', [DEVICE], [DEVICE, SECOND_DEVICE], (deviceUUIDs) =>
    allocate([fd()], descriptor({ deviceUUIDs })),
  ),

  pair('VkMemoryAllocateFlagsInfo-sType-sType', 'VkMemoryAllocateInfo', 'VkMemoryAllocateFlagsInfo', (sType) =>
    allocate([{ ...masked(1), sType }]),
  ),
  pair('VkMemoryAllocateFlagsInfo-flags-parameter', 16, 8, (bits) => allocate([flags({ flags: bits })])),
  pair('VkMemoryAllocateFlagsInfo-flags-parameter', '1.1.0', '1.2.0', (apiVersion) =>
    allocate([flags({ flags: ['device-address'] })], { profile: { apiVersion } }),
  ),
  pair('VkMemoryAllocateFlagsInfo-flags-parameter', 'VK_EXT_zero_initialize_device_memory', 'VK_ARM_tensors', (name) =>
    allocate([zeroed], without(name)),
  ),
  pair('VkMemoryAllocateFlagsInfo-flags-parameter', false, true, (on) =>
    allocate([zeroed], withFeature('zeroInitializeDeviceMemory', on)),
  ),
  pair('VkMemoryAllocateFlagsInfo-flags-10760', 'opaque-fd', 0, (handleType) => allocate([zeroed, fd({ handleType })])),
  pair('VkMemoryAllocateFlagsInfo-flags-10761', PROTECTED, LOCAL, (type) => allocate([zeroed], { type })),
  pair(`${VALVE}-alignment-12512`, 3072, 4096, (alignment) => allocate([addressable, aligned(alignment)])),
  pair(`${VALVE}-alignment-12513`, 4096, 0, (alignment) =>
    allocate([addressable, aligned(alignment)], withFeature('bufferDeviceAddressAllocationAlignment', false)),
  ),
  pair(`${VALVE}-alignment-12514`, 131072, 65536, (alignment) => allocate([addressable, aligned(alignment)])),
  pair('VkMemoryAllocateInfo-flags-12510', 4096, 0, (alignment) => allocate([aligned(alignment)])),
  pair('VkMemoryAllocateInfo-alignment-12511', 4096n, 0n, (address) =>
    allocate([addressable, aligned(4096), capture(address)]),
  ),
  pair('VkMemoryAllocateFlagsInfo-deviceMask-00675', 4, 3, (mask) => allocate([masked(mask)])),
  pair('VkMemoryAllocateFlagsInfo-deviceMask-00675', ['device-mask'], [], (names) =>
    allocate([flags({ flags: names, deviceMask: 2 ** 31 })]),
  ),
  pair('VkMemoryAllocateFlagsInfo-deviceMask-00676', 0, 1, (mask) => allocate([masked(mask)])),
  pair('VkMemoryAllocateInfo-flags-03330', false, true, (on) =>
    allocate([flags({ flags: [REPLAY] })], withFeature('bufferDeviceAddressCaptureReplay', on)),
  ),
  pair('VkMemoryAllocateInfo-flags-03331', false, true, (on) =>
    allocate([flags({ flags: ['device-address'] })], withFeature('bufferDeviceAddress', on)),
  ),
  pair('VkMemoryAllocateInfo-opaqueCaptureAddress-03329', 'device-address', REPLAY, (flag) =>
    allocate([capture(64n), flags({ flags: [flag] })]),
  ),
  pair('VkMemoryAllocateInfo-pNext-03332', 1n, 0n, (address) =>
    allocate([capture(address), flags({ flags: [REPLAY] }), host()]),
  ),
  pair('VkMemoryAllocateInfo-opaqueCaptureAddress-03333', 'opaque-fd', 0, (handleType) =>
    allocate([capture(1n), flags({ flags: [REPLAY] }), fd({ handleType })]),
  ),
  pair('VkMemoryPriorityAllocateInfoEXT-priority-02602', 1.001, 1, (value) => allocate([priority(value)])),
  pair('VkMemoryPriorityAllocateInfoEXT-priority-02602', -0.001, 0, (value) => allocate([priority(value)])),

  pair('VkExportMemoryAllocateInfo-handleTypes-parameter', 2 ** 31 + 1, 1, (handleTypes) =>
    allocate([{ ...exportAs(), handleTypes }]),
  ),
  pair('VkExportMemoryAllocateInfo-handleTypes-parameter', 'dma-buf', 'opaque-fd', (type) =>
    allocate([exportAs(type)], without('VK_EXT_external_memory_dma_buf')),
  ),
  pair('VkExportMemoryAllocateInfo-handleTypes-00656', false, true, (exportable) =>
    allocate([exportAs('dma-buf')], withSupport('dma-buf', { exportable })),
  ),
  pair('VkExportMemoryAllocateInfo-handleTypes-00656', [], ['opaque-fd'], (compatibleHandleTypes) =>
    allocate([exportAs('dma-buf', 'opaque-fd')], withSupport('dma-buf', { compatibleHandleTypes })),
  ),
  pair('VkExportMemoryAllocateInfo-handleTypes-00656', [], ['dma-buf'], (exportFromImportedHandleTypes) =>
    allocate([fd(), exportAs('dma-buf')], withSupport('opaque-fd', { exportFromImportedHandleTypes })),
  ),
  pair('VkExportMemoryAllocateInfo-handleTypes-00656', 'image', 'buffer', (kind) =>
    allocate([exportAs('dma-buf'), dedicated(kind)], withSupport('dma-buf', {}, { exportable: false })),
  ),
  pair('VkMemoryAllocateInfo-pNext-00639', 0n, 1n, (handle) =>
    allocate([exportAs('opaque-fd'), dedicated('buffer', handle)], withSupport('opaque-fd', { dedicatedOnly: true })),
  ),
  pair('VkMemoryAllocateInfo-pNext-00639', 'image', 'buffer', (kind) =>
    allocate([exportAs('opaque-fd')], { ...withSupport('opaque-fd', {}, { dedicatedOnly: true }), ...resource(kind) }),
  ),
  pair('VkMemoryAllocateInfo-pNext-00640', [exportAs()], [], (core) => allocate([...core, exportNV(1)])),
  pair('VkMemoryAllocateInfo-pNext-00640', [exportAs()], [], (core) =>
    allocate([...core, { sType: 'VkExportMemoryWin32HandleInfoNV' }]),
  ),
  pair('VkMemoryAllocateInfo-allocationSize-07899', 0, 1, (size) => allocate([exportAs('opaque-fd')], { size })),
  pair('VkExportMemoryAllocateInfoNV-handleTypes-parameter', 16, 15, (types) => allocate([exportNV(types)])),
];
