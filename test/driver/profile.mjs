// Fills in a test driver's options and flattens them into the lines that the driver reads (see script.h).
import { readFileSync } from 'node:fs';

/** The memory of real GPUs, by id. Each is a set of device options. */
export const LAYOUTS = JSON.parse(readFileSync(new URL('gpu-layouts.json', import.meta.url), 'utf8')).layouts;

// These values are written out, not taken from lib/vk, so that a mistake there cannot cancel itself out.
const bits = (names) => Object.fromEntries(names.split(' ').map((name, bit) => [name, 2 ** bit]));
export const HANDLE_TYPES = bits(
  'opaque-fd opaque-win32 opaque-win32-kmt d3d11-texture d3d11-texture-kmt d3d12-heap d3d12-resource host-allocation ' +
    'host-mapped-foreign-memory dma-buf android-hardware-buffer zircon-vmo rdma-address sci-buf screen-buffer - ' +
    'mtlbuffer mtltexture mtlheap',
);
const SEMAPHORE_TYPES = bits('opaque-fd opaque-win32 opaque-win32-kmt d3d12-fence sync-fd');
const HEAP_FLAGS = bits('device-local multi-instance - tile-memory');
const PROPERTY_FLAGS = bits(
  'device-local host-visible host-coherent host-cached lazily-allocated protected device-coherent device-uncached',
);
const QUEUE_FLAGS = bits('graphics compute transfer sparse-binding protected');
const DEVICE_TYPES = ['other', 'integrated-gpu', 'discrete-gpu', 'virtual-gpu', 'cpu'];

/** DRM format modifiers. No real vendor has the code 0x7e. */
export const MODIFIERS = { linear: 0n, tiled: 0x7e00000000000001n, compressed: 0x7e00000000000002n };

const GiB = 2 ** 30;
const windows = process.platform === 'win32';
const resource = (alignment) => ({
  alignment,
  memoryTypeBits: 0xffffffff,
  externalMemoryTypeBits: 0xffffffff,
  prefersDedicated: false,
  requiresDedicated: false,
});
const importOnly = { exportable: false };
const ofOneResource = { exportable: false, dedicatedOnly: true };

/** A discrete GPU. A test's options are merged into this: objects member by member, arrays as a whole. */
const DEVICE = {
  name: 'vkmem test device',
  type: 'discrete-gpu',
  apiVersion: '1.3',
  vendorID: 0x7e57,
  deviceID: 1,
  driverName: 'vkmem test driver',
  driverInfo: '1',
  driverUUID: '7e57d217-0000-4000-8000-000000000000',
  // deviceUUID: by default its last byte is the device's index.
  // group: devices of one number form a group; by default each is alone.
  subsetAllocation: false,
  portability: false,
  // A heap may also have `budget`, which is reported, and `capacity`, where it is really full. Both default to `size`.
  heaps: [
    { size: 8 * GiB, flags: ['device-local'] },
    { size: 16 * GiB, flags: [] },
  ],
  types: [
    { heapIndex: 0, propertyFlags: ['device-local'] },
    { heapIndex: 1, propertyFlags: ['host-visible', 'host-coherent'] },
    { heapIndex: 1, propertyFlags: ['host-visible', 'host-cached'] },
  ],
  limits: {
    maxMemoryAllocationCount: 4096,
    maxMemoryAllocationSize: 16 * GiB,
    maxBufferSize: 1024 * GiB,
    bufferImageGranularity: 1024,
    nonCoherentAtomSize: 64,
    minImportedHostPointerAlignment: 4096,
    maxBufferDeviceAddressAllocationAlignment: 65536,
    maxTimelineSemaphoreValueDifference: 2n ** 64n - 1n,
  },
  features: {
    bufferDeviceAddress: true,
    bufferDeviceAddressCaptureReplay: true,
    bufferDeviceAddressMultiDevice: true,
    deviceCoherentMemory: true,
    memoryPriority: true,
    protectedMemory: true,
    screenBufferImport: true,
    sparseBinding: true,
    timelineSemaphore: true,
  },
  extensions: {
    VK_KHR_external_memory_fd: !windows,
    VK_EXT_external_memory_dma_buf: !windows,
    VK_EXT_image_drm_format_modifier: !windows,
    VK_KHR_external_memory_win32: windows,
    VK_EXT_external_memory_host: true,
    VK_EXT_memory_budget: true,
    VK_EXT_memory_priority: true,
    VK_EXT_queue_family_foreign: true,
    VK_AMD_device_coherent_memory: true,
    VK_KHR_buffer_device_address: true,
    VK_KHR_driver_properties: true,
    VK_KHR_external_semaphore_fd: !windows,
    VK_KHR_external_semaphore_win32: windows,
    VK_KHR_timeline_semaphore: true,
  },
  // Each is false, or { exportable = true, importable = true, dedicatedOnly = false, compatible = [itself],
  // exportFromImported = [], memoryTypeBits = all }, with `buffer` or `image` to say otherwise (or false) for that kind.
  handleTypes: {
    'host-allocation': importOnly,
    ...(windows
      ? {
          'opaque-win32': { compatible: ['opaque-win32-kmt'] },
          'opaque-win32-kmt': { compatible: ['opaque-win32'] },
          'd3d11-texture': ofOneResource,
          'd3d11-texture-kmt': ofOneResource,
          'd3d12-heap': importOnly,
          'd3d12-resource': ofOneResource,
        }
      : { 'opaque-fd': { compatible: ['dma-buf'] }, 'dma-buf': { compatible: ['opaque-fd'] } }),
  },
  // Each is false, or { exportable = true, importable = true, compatible = [itself] }.
  semaphores: windows
    ? {
        binary: { 'opaque-win32': {}, 'opaque-win32-kmt': {} },
        timeline: { 'opaque-win32': {}, 'opaque-win32-kmt': {}, 'd3d12-fence': {} },
      }
    : {
        binary: { 'opaque-fd': { compatible: ['sync-fd'] }, 'sync-fd': { compatible: ['opaque-fd'] } },
        timeline: { 'opaque-fd': {} },
      },
  buffer: resource(256),
  image: resource(1024),
  queueFamilies: [['graphics', 'compute', 'transfer', 'sparse-binding'], ['transfer']],
  /** VkFormat numbers. */
  unsupportedFormats: [],
  /** Of every format. All but LINEAR store the rows upside down. Given a choice, the driver takes the highest. */
  modifiers: [
    { modifier: MODIFIERS.linear, disjoint: true },
    { modifier: MODIFIERS.tiled, disjoint: true },
    { modifier: MODIFIERS.compressed, extraPlanes: 1, lacksUsage: 0x8 /* storage */ },
  ],
  /** What the offsets and strides of an image with an explicit modifier have to be multiples of. */
  planeAlignment: 16,
  /** Accepts explicit offsets, and then does not use them, as lavapipe 25 does. */
  ignoresPlaneOffsets: false,
};

/** Options of the whole driver. */
const DRIVER = {
  instanceVersion: '1.3',
  instanceExtensions: ['VK_KHR_portability_enumeration'],
  /** 'abort' prints the misuse and ends the process; 'record' adds it to `driver.misuse` and refuses the call. */
  onMisuse: 'abort',
  /** As lavapipe and SwiftShader do, against the specification. */
  failedImportClosesFd: false,
  /** Accepts any fd, handle or pointer without touching it (an fd is still closed), for made-up chains. */
  pretendImports: false,
  /** Has an exit handler that takes a live device for misuse, as NVIDIA's driver is reported to crash then. */
  checksExit: false,
  /**
   * Gives all imports of one memory one uncounted mapping. It ends at any one's 'unmap', as on Turnip and Honeykrisp,
   * or at any one's 'free' too, as on V3DV.
   */
  sharedMappingEndsAt: '',
  /** Mapping an imported dma-buf 'works', is 'refused' as by i915, or 'faults' at the first touch as on amdgpu. */
  dmaBufMapping: 'works',
  /** Milliseconds from a submission to its completion. */
  queueDelay: 0,
};

const isRecord = (value) => typeof value === 'object' && value !== null && !Array.isArray(value);

export function merge(base, changes) {
  if (!isRecord(base) || !isRecord(changes)) return changes ?? base;
  const merged = Object.entries(changes).map(([key, value]) => [key, merge(base[key], value)]);
  return { ...base, ...Object.fromEntries(merged) };
}

function known(table, name) {
  if (!Object.hasOwn(table, name))
    throw new TypeError(`The test driver knows no '${name}', only ${Object.keys(table)}`);
  return table[name];
}

const mask = (table, names = []) =>
  typeof names === 'number' ? names : names.reduce((sum, name) => sum | known(table, name), 0);
const uuid = (text) => [...Buffer.from(text.replaceAll('-', ''), 'hex')];

function version(text) {
  const [major, minor, patch = 0] = text.split('.').map(Number);
  return (major << 22) | (minor << 12) | patch;
}

function support(options) {
  if (!options) return {};
  const { exportable = true, importable = true, dedicatedOnly = false } = options;
  return {
    features: (dedicatedOnly ? 1 : 0) | (exportable ? 2 : 0) | (importable ? 4 : 0),
    compatible: mask(HANDLE_TYPES, options.compatible),
    exportFromImported: mask(HANDLE_TYPES, options.exportFromImported),
  };
}

function semaphoreSupport(types) {
  const offered = Object.entries(types).filter(([, type]) => type);
  return Object.fromEntries(
    offered.map(([name, { exportable = true, importable = true, compatible = [] }]) => [
      known(SEMAPHORE_TYPES, name),
      {
        features: (exportable ? 1 : 0) | (importable ? 2 : 0),
        compatible: mask(SEMAPHORE_TYPES, [name, ...compatible]),
      },
    ]),
  );
}

function resolveDevice({ layout, ...options }, index) {
  const defaults = {
    ...DEVICE,
    source: '',
    group: 1000 + index,
    deviceUUID: `7e57de71${index.toString(16).padStart(24, '0')}`,
  };
  for (const name of Object.keys(options)) known(defaults, name);
  const device = merge(merge(defaults, layout && known(LAYOUTS, layout)), options);
  const extensions = { ...device.extensions, VK_KHR_portability_subset: device.portability };
  const handleTypes = { ...device.handleTypes };
  if (device.limits.minImportedHostPointerAlignment === 0) {
    extensions.VK_EXT_external_memory_host = handleTypes['host-allocation'] = false;
  }
  return {
    ...device,
    type: DEVICE_TYPES.indexOf(device.type),
    apiVersion: version(device.apiVersion),
    deviceUUID: uuid(device.deviceUUID),
    driverUUID: uuid(device.driverUUID),
    heaps: device.heaps.map((heap) => ({
      budget: heap.size,
      capacity: heap.size,
      ...heap,
      flags: mask(HEAP_FLAGS, heap.flags),
    })),
    types: device.types.map((type) => ({ ...type, propertyFlags: mask(PROPERTY_FLAGS, type.propertyFlags) })),
    queueFamilies: device.queueFamilies.map((flags) => mask(QUEUE_FLAGS, flags)),
    extensions: Object.keys(extensions).filter((name) => extensions[name]),
    semaphores: {
      binary: semaphoreSupport(device.semaphores.binary),
      timeline: semaphoreSupport(device.semaphores.timeline),
    },
    handleTypes: Object.fromEntries(
      Object.entries(handleTypes)
        .filter(([, type]) => type)
        .map(([name, type]) => [
          known(HANDLE_TYPES, name),
          {
            memoryTypeBits: type.memoryTypeBits ?? 2 ** device.types.length - 1,
            buffer: support(merge(type, type.buffer)),
            image: support(merge(type, type.image)),
          },
        ]),
    ),
  };
}

export function flatten(value, path = '') {
  if (typeof value !== 'object') return `${path}=${typeof value === 'boolean' ? Number(value) : value}\n`;
  const members = Object.entries(Array.isArray(value) ? { ...value, length: value.length } : value);
  return members.map(([key, member]) => flatten(member, path ? `${path}.${key}` : key)).join('');
}

/** Device options at the top level apply to each of `devices`. */
export function encodeProfile({ devices = [{}], ...options }) {
  const pick = (ofDriver) => Object.fromEntries(Object.entries(options).filter(([key]) => key in DRIVER === ofDriver));
  const driver = merge(DRIVER, pick(true));
  return flatten({
    ...driver,
    instanceVersion: version(driver.instanceVersion),
    devices: devices.map((device, index) => resolveDevice(merge(pick(false), device), index)),
  });
}
