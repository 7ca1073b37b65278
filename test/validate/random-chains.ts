// Random requests that lie on both sides of the rules: each member is mostly sensible, and sometimes not.
import fc from 'fast-check';
import { FEATURES } from '../../lib/vk/profile.js';
import { SAMPLES } from '../chain/samples.js';
import { UNREAD_BY_LAYER } from './layer-differences.js';

const SIZE = 65536;
const HEAP_SIZE = 2 ** 30;

export const MEMORY = {
  heaps: [
    { size: HEAP_SIZE, flags: ['device-local', 'multi-instance'] },
    { size: 4 * HEAP_SIZE, flags: [] },
  ],
  types: [
    { heapIndex: 0, propertyFlags: ['device-local'] },
    { heapIndex: 1, propertyFlags: ['host-visible', 'host-coherent'] },
    { heapIndex: 1, propertyFlags: ['host-visible', 'host-cached'] },
    { heapIndex: 0, propertyFlags: ['device-local', 'protected'] },
    { heapIndex: 0, propertyFlags: ['device-local', 'device-coherent'] },
  ],
};

const each = (names, value) => Object.fromEntries(names.map((name) => [name, value]));

/** Options of the test driver, and as `options` those of `openDevice`. */
export const DEVICES = [
  {
    devices: [{}, {}],
    group: 0,
    instanceExtensions: ['VK_NV_external_memory_capabilities'],
    extensions: each(
      ['VK_NV_dedicated_allocation', 'VK_NV_external_memory', 'VK_EXT_zero_initialize_device_memory'],
      true,
    ),
    features: { zeroInitializeDeviceMemory: true },
    handleTypes: { 'host-allocation': { memoryTypeBits: 0b110 }, 'dma-buf': { memoryTypeBits: 0b011 } },
    options: {
      deviceGroup: true,
      features: each(
        FEATURES.filter((name) => !/^(screen|tile)|Alignment$/.test(name)),
        true,
      ),
    },
  },
  { options: { features: { bufferDeviceAddress: true, sparseBinding: true } } },
  {
    handleTypes: {
      'opaque-fd': { dedicatedOnly: true, compatible: [] },
      'dma-buf': { exportable: false, image: false },
    },
  },
  {
    apiVersion: '1.1',
    extensions: each(
      [
        'VK_EXT_external_memory_dma_buf',
        'VK_EXT_external_memory_host',
        'VK_EXT_image_drm_format_modifier',
        'VK_EXT_memory_priority',
        'VK_KHR_buffer_device_address',
      ],
      false,
    ),
  },
];

/** What chains refer to, by name, so that a failing request prints short. The device owns all but `handle`. */
export function makeObjects(device) {
  const { features, limits } = device.profile;
  const buffer = (more) => device.createBuffer({ size: SIZE, usage: ['storage-buffer'], ...more });
  const image = (more) =>
    device.createImage({ format: 'r8g8b8a8-unorm', extent: { width: 128, height: 128 }, usage: ['sampled'], ...more });
  const [external, sparse] = [{ handleTypes: ['opaque-fd'] }, { flags: ['sparse-binding'] }];
  const pNext = [
    { sType: 'VkExportMemoryAllocateInfo', ...external },
    { sType: 'VkMemoryDedicatedAllocateInfo', buffer: buffer(external) },
  ];
  const host = limits.minImportedHostPointerAlignment
    ? device.allocateHostMemory(SIZE)
    : new Uint8Array(new SharedArrayBuffer(SIZE));
  const handle = device.allocateMemory({ allocationSize: SIZE, pNext }).exportHandle();
  return {
    $buffer: buffer(),
    $image: image(),
    $bufferExternal: buffer(external),
    $imageExternal: image(external),
    ...(features.sparseBinding && { $bufferSparse: buffer(sparse), $imageSparse: image(sparse) }),
    $fd: handle.value,
    handle,
    $host: host,
    $misaligned: host.subarray(1),
  };
}

const mostly = (usual, rare) => fc.oneof({ arbitrary: fc.constantFrom(...usual), weight: 4 }, fc.constantFrom(...rare));
const structure = (sType, members) => fc.record({ sType: fc.constant(sType), ...members });
const STRAY_TYPES = [0, 'opaque-win32', 'host-allocation', 'opaque-fd', 'zircon-vmo', 0x201, 2 ** 30];

export function randomRequests(objects) {
  const named = (prefix) => Object.keys(objects).filter((name) => name.startsWith(prefix));
  const dedicated = (sType) =>
    fc.oneof(
      { arbitrary: structure(sType, { buffer: fc.constantFrom(...named('$buffer')) }), weight: 3 },
      { arbitrary: structure(sType, { image: fc.constantFrom(...named('$image')) }), weight: 3 },
      structure(sType, { buffer: fc.constantFrom(null, '$buffer'), image: fc.constantFrom(null, '$image') }),
    );
  const onLinux = fc.oneof(
    structure('VkMemoryAllocateFlagsInfo', {
      flags: mostly([0, 1, 2, 3, 4, 5, 6, 7], [8, 9, 2 ** 20]),
      deviceMask: mostly([1, 2, 3], [0, 4, 2 ** 31]),
    }),
    structure('VkExportMemoryAllocateInfo', {
      handleTypes: mostly([0, 1, 0x200, 0x201], [2, 0x80, 0x81, 0x400, 2 ** 30]),
    }),
    structure('VkImportMemoryFdInfoKHR', {
      handleType: mostly(['opaque-fd', 'dma-buf'], STRAY_TYPES),
      fd: fc.constant('$fd'),
    }),
    structure('VkImportMemoryHostPointerInfoEXT', {
      handleType: mostly(['host-allocation'], ['host-mapped-foreign-memory', ...STRAY_TYPES]),
      pHostPointer: mostly(['$host'], ['$misaligned', null]),
    }),
    dedicated('VkMemoryDedicatedAllocateInfo'),
    structure('VkMemoryOpaqueCaptureAddressAllocateInfo', { opaqueCaptureAddress: fc.constantFrom(0n, 4096n) }),
    structure('VkMemoryPriorityAllocateInfoEXT', { priority: mostly([0, 0.5, 1], [-0.25, 1.25]) }),
  );
  const others = fc.oneof(
    dedicated('VkDedicatedAllocationMemoryAllocateInfoNV'),
    structure('VkExportMemoryAllocateInfoNV', { handleTypes: mostly([0, 1, 15], [16]) }),
    fc.constantFrom(...SAMPLES.map(({ given }) => given).filter(({ sType }) => UNREAD_BY_LAYER.test(sType))),
  );
  const link = fc.oneof({ arbitrary: onLinux, weight: 6 }, others);
  return fc.record({
    allocationSize: mostly([SIZE], [0, 1, SIZE - 1, SIZE * 2, HEAP_SIZE + 1]),
    memoryTypeIndex: mostly([0, 1, 2], [3, 4, 5, 31]),
    pNext: fc.oneof(
      { arbitrary: fc.uniqueArray(link, { maxLength: 4, selector: ({ sType }) => sType }), weight: 9 },
      fc.array(link, { maxLength: 6 }),
    ),
  });
}

export function withObjects(request, objects) {
  const fill = (link) =>
    Object.fromEntries(Object.entries(link).map(([key, value]) => [key, objects[String(value)] ?? value]));
  return { ...request, pNext: request.pNext.map(fill) };
}
