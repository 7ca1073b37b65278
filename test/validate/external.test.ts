// The test driver: handle types and features that the real drivers here do not have.
import { describe, expect, onTestFinished, test } from 'vitest';
import { Allocator, openDevice } from '../../lib/index.js';
import { hasTestDriver, TestDriver } from '../support/test-driver.mjs';
import { android, dedicated, exportAs, fd, flags, screen, SIZE } from './scenario.js';

const BUFFER = { size: SIZE, usage: ['storage-buffer'] };
const IMAGE = { format: 'r8g8b8a8-unorm', extent: { width: 64, height: 64 }, usage: ['sampled'] };

function open(script, options) {
  const driver = new TestDriver(script);
  const device = openDevice({ library: driver.library, ...options });
  onTestFinished(() => device.dispose());
  const allocate = (pNext, more, facts) => device.allocateMemory({ allocationSize: SIZE, pNext, ...more }, facts);
  return { driver, device, allocate };
}

/** The last part of today's identifier of each rule that `call` breaks. */
function broken(call) {
  try {
    call();
    return [];
  } catch (error) {
    return error.violations.map(({ vuid, currentVuid = vuid }) => currentVuid.split('-').at(-1));
  }
}

describe.skipIf(!hasTestDriver)('bind() holds memory that is not dedicated to what its resource supports', () => {
  const bindBoth = (device, memory, handleTypes) =>
    [device.createBuffer({ ...BUFFER, handleTypes }), device.createImage({ ...IMAGE, handleTypes })].map((resource) =>
      broken(() => resource.bind(memory)),
    );

  test.each([
    ['is import-only', { 'opaque-fd': { image: { exportable: false } } }, ['opaque-fd'], '09860'],
    ['is missing', { 'dma-buf': { image: false } }, ['opaque-fd', 'dma-buf'], '09860'],
    ['needs dedicated memory', { 'dma-buf': { image: { dedicatedOnly: true } } }, ['opaque-fd', 'dma-buf'], '00639'],
  ])('an exported type that for images %s', (_, handleTypes, exported, rule) => {
    const { device, allocate } = open({ handleTypes });
    expect(bindBoth(device, allocate([exportAs(...exported)]), ['opaque-fd'])).toEqual([[], [rule]]);
  });

  test('an imported type that for images is export-only', () => {
    const { device, allocate } = open({ handleTypes: { 'opaque-fd': { image: { importable: false } } } });
    using handle = allocate([exportAs('opaque-fd')]).exportHandle();
    expect(bindBoth(device, allocate([fd({ fd: handle })]), ['opaque-fd'])).toEqual([[], ['09862']]);
  });
});

describe.skipIf(!hasTestDriver)('on the test driver', () => {
  test('a missing handle type is named, and not the combination that it is in', () => {
    const { device, allocate } = open({ handleTypes: { 'dma-buf': false, 'opaque-fd': { compatible: [] } } });
    const allocator = new Allocator(device);
    const both = ['dma-buf', 'opaque-fd'];
    const named = /cannot (share|export) [^;]*(as \['dma-buf'\]|'dma-buf' here)/;
    expect(() => allocator.createBuffer({ ...BUFFER, exportable: both })).toThrow(named);
    expect(() => allocator.createImage({ ...IMAGE, exportable: both })).toThrow(named);
    expect(() => allocator.allocate({ size: 1, exportable: both })).toThrow(named);
    expect(() => allocator.createPool({ memoryTypeIndex: 0, exportable: both })).toThrow(named);
    expect(() => device.createBuffer({ ...BUFFER, handleTypes: both })).toThrow(named);
    expect(() => allocate([exportAs(...both)])).toThrow(named);
  });

  test.each([
    ['android-hardware-buffer', 'VK_ANDROID_external_memory_android_hardware_buffer', android(), {}],
    ['screen-buffer', 'VK_QNX_external_memory_screen_buffer', screen(), { screenBufferImport: true }],
  ])('an image for a %s is asked for its requirements only once it is bound', (type, extension, link, features) => {
    const script = { extensions: { [extension]: true }, handleTypes: { [type]: {} }, pretendImports: true };
    const { driver, device, allocate } = open({ ...script, onMisuse: 'record' }, { features });
    const image = device.createImage({ ...IMAGE, handleTypes: [type] });
    expect(image.memoryRequirements).toMatchObject({ size: 0, requiresDedicatedAllocation: true });
    image.bind(allocate([link, dedicated('image', image)]));
    expect(image.memoryRequirements.size).toBe(device.createImage(IMAGE).size);
    expect(driver.misuse).toEqual([]);
  });

  const aligned = (alignment) => [
    flags({ flags: ['device-address'] }),
    { sType: 'VkBufferDeviceAddressAlignmentAllocateInfoVALVE', alignment },
  ];
  test.each([
    ['zeroInitializeDeviceMemory', 'VK_EXT_zero_initialize_device_memory', [flags({ flags: 8 })], 0, 'parameter'],
    [
      'bufferDeviceAddressAllocationAlignment',
      'VK_VALVE_buffer_device_address_allocation_alignment',
      aligned(65536),
      0,
      '12513',
    ],
    ['tileMemoryHeap', 'VK_QCOM_tile_memory_heap', [], 1, '10976'],
  ])('%s can be turned on, and is needed', (feature, extension, pNext, memoryTypeIndex, rule) => {
    const script = {
      extensions: { [extension]: true },
      features: { [feature]: true },
      heaps: [[], ['tile-memory']].map((names) => ({ size: 2 ** 24, flags: ['device-local', ...names] })),
      types: [0, 1].map((heapIndex) => ({ heapIndex, propertyFlags: ['device-local'] })),
    };
    const attempt = (on) => {
      const { allocate } = open(script, { features: { bufferDeviceAddress: true, [feature]: on } });
      return broken(() => allocate(pNext, { memoryTypeIndex }));
    };
    expect([attempt(false), attempt(true)]).toEqual([[rule], []]);
  });

  test('a size above maxMemoryAllocationSize reaches the driver, and its refusal is explained', () => {
    const { allocate } = open({ limits: { maxMemoryAllocationSize: SIZE - 1 } });
    expect(() => allocate([])).toThrow(/VK_ERROR_OUT_OF_DEVICE_MEMORY.*maxMemoryAllocationSize of 65535/);
  });
});
