// The test driver: facts and devices that the real drivers here cannot show.
import { describe, expect, onTestFinished, test } from 'vitest';
import { openDevice } from '../../lib/index.js';
import { hasTestDriver, TestDriver } from '../support/test-driver.mjs';
import { capture, dedicated, exportAs, fd, flags, host, numbers, priority, SIZE } from './scenario.js';

function open(script = {}, options = {}, driver = new TestDriver(script)) {
  const device = openDevice({ library: driver.library, ...options });
  onTestFinished(() => device.dispose());
  const allocate = (memoryTypeIndex, pNext, facts) =>
    device.allocateMemory({ allocationSize: SIZE, memoryTypeIndex, pNext }, facts);
  const broken = (memoryTypeIndex, pNext, facts) =>
    numbers(device.validate({ allocationSize: SIZE, memoryTypeIndex, pNext }, facts).violations);
  const buffer = (more) => device.createBuffer({ size: SIZE, usage: ['storage-buffer'], ...more });
  return { driver, device, allocate, broken, buffer };
}

const masked = (deviceMask) => flags({ flags: ['device-mask'], deviceMask });
const EXTERNAL = { handleTypes: ['opaque-fd'] };

describe.skipIf(!hasTestDriver)('on the test driver', () => {
  test('a refused request never reaches it, unless validate is false', () => {
    const checked = open();
    expect(() => checked.allocate(0, [priority(2)])).toThrow('02602');
    expect(checked.driver.calls.vkAllocateMemory).toBeUndefined();

    const unchecked = open({}, { validate: false });
    unchecked.allocate(0, [priority(2)]);
    expect(unchecked.driver.allocations).toMatchObject([{ pNext: [{ priority: 2 }] }]);
    expect(unchecked.broken(0, [priority(2)])).toEqual(['02602']);
  });

  test('an import counts toward the limit and the heap, apart from what was created', () => {
    const { device, allocate, broken } = open({ limits: { maxMemoryAllocationCount: 2 } });
    using handle = allocate(0, [exportAs('opaque-fd')]).exportHandle();
    const imported = allocate(0, [fd({ fd: handle })]);
    expect(device.usage()).toMatchObject({ allocationCount: 2, importCount: 1 });
    expect(device.usage().heaps[0]).toMatchObject({ createdBytes: SIZE, importedBytes: SIZE });
    expect(broken(0, [], { allocationCount: 0 })).toEqual(['04101']);
    imported.dispose();
    expect(broken(0, [])).toEqual([]);
  });

  test('the memory types of a dma-buf and of a host pointer are asked for', () => {
    const limited = { memoryTypeBits: 0b010 };
    const { device, allocate, broken } = open({ handleTypes: { 'dma-buf': limited, 'host-allocation': limited } });
    using handle = allocate(1, [exportAs('dma-buf')]).exportHandle();
    const dmaBuf = fd({ handleType: 'dma-buf', fd: handle });
    const pointer = host({ pHostPointer: device.allocateHostMemory(SIZE) });
    expect([broken(1, [dmaBuf]), broken(1, [pointer])]).toEqual([[], []]);
    expect([broken(2, [dmaBuf]), broken(2, [pointer])]).toEqual([['00648'], ['01744']]);
  });

  test('a dedicated-only handle type is reported at allocation, and makes the resource require and prefer it', () => {
    const { allocate, broken, buffer } = open({ handleTypes: { 'opaque-fd': { dedicatedOnly: true } } });
    const resource = buffer(EXTERNAL);
    expect(resource.memoryRequirements).toMatchObject({
      requiresDedicatedAllocation: true,
      prefersDedicatedAllocation: true,
    });
    expect(broken(0, [exportAs('opaque-fd')])).toEqual(['00639']);
    resource.bind(allocate(0, [exportAs('opaque-fd'), dedicated('buffer', resource)]));
  });

  test('where only images are dedicated-only, the resource settles it', () => {
    const { device, broken, buffer } = open({ handleTypes: { 'opaque-fd': { image: { dedicatedOnly: true } } } });
    const image = device.createImage({
      format: 'r8-unorm',
      extent: { width: 256, height: 256 },
      usage: ['sampled'],
      ...EXTERNAL,
    });
    const pNext = [exportAs('opaque-fd')];
    expect(numbers(device.validate({ allocationSize: SIZE, pNext }).unchecked)).toEqual(['00639']);
    expect(broken(0, pNext, { resource: image })).toEqual(['00639']);
    expect(broken(0, pNext, { resource: buffer(EXTERNAL) })).toEqual([]);
  });

  test("the dedicated resource's own support is asked for, not read from the profile", () => {
    const { driver, broken, buffer } = open();
    const resource = buffer({ usage: ['index-buffer'] });
    driver.set({ handleTypes: { 'dma-buf': { exportable: false } } });
    expect(broken(0, [exportAs('dma-buf')])).toEqual([]);
    expect(broken(0, [exportAs('dma-buf'), dedicated('buffer', resource)])).toEqual(['00656']);
  });

  test('a sparse resource neither requires nor prefers dedicated memory, and cannot have it', () => {
    const { broken, buffer } = open({ buffer: { prefersDedicated: true } }, { features: { sparseBinding: true } });
    const sparse = buffer({ flags: ['sparse-binding'] });
    expect(sparse.memoryRequirements).toMatchObject({
      requiresDedicatedAllocation: false,
      prefersDedicatedAllocation: false,
    });
    expect(broken(0, [dedicated('buffer', sparse)])).toEqual(['01436']);
  });

  test('device addresses, replay and priority follow the features of the open device', () => {
    const pNext = [flags({ flags: ['device-address', 'device-address-capture-replay'] }), capture(4096n), priority(1)];
    const off = open({}, { features: { memoryPriority: false } });
    expect(off.broken(0, pNext)).toEqual(['VUID-VkMemoryAllocateInfo-pNext-pNext', '03330', '03331']);
    const on = open({}, { features: { bufferDeviceAddress: true, bufferDeviceAddressCaptureReplay: true } });
    on.allocate(0, pNext);
    expect(on.driver.allocations[0].pNext).toMatchObject([
      { flags: 6 },
      { opaqueCaptureAddress: 4096n },
      { priority: 1 },
    ]);
  });

  test('binding, mapping, flushing and getting a handle are checked', () => {
    const { allocate, buffer } = open();
    expect(() => buffer().bind(allocate(0, []), 1)).toThrow(/01037[^]*01036/);
    expect(() => buffer().bind(allocate(0, [dedicated('buffer', buffer())]))).toThrow('01508');
    expect(() => allocate(0, []).map()).toThrow('00682');
    expect(() => allocate(2, []).flush()).toThrow('00684');
    expect(() => allocate(0, [exportAs('opaque-fd')]).exportHandle('dma-buf')).toThrow('00671');
  });

  describe('a group of two', () => {
    const heaps = [
      { size: 2 ** 30, flags: ['device-local', 'multi-instance'] },
      { size: 2 ** 30, flags: [] },
    ];
    const openGroup = (more) => open({ devices: [{}, {}], group: 0, heaps, ...more }, { deviceGroup: true });

    test('gives each memory its effective mask', () => {
      const { allocate, broken } = openGroup();
      const masks = [allocate(0, []), allocate(1, []), allocate(0, [masked(2)]), allocate(1, [masked(2)])];
      expect(masks.map(({ deviceMask }) => deviceMask)).toEqual([3, 1, 2, 2]);
      expect(broken(0, [masked(4)])).toEqual(['00675']);
      expect(() => allocate(1, [masked(3)]).map()).toThrow('00683');
    });

    test.each([true, false])('accounts as the driver does, with subsetAllocation %s', (subsetAllocation) => {
      const { driver, device, allocate } = openGroup({ subsetAllocation });
      allocate(0, [masked(2)]);
      const expected = [subsetAllocation ? 0 : SIZE, SIZE];
      expect(device.usage().heaps[0].bytesPerDevice).toEqual(expected);
      expect([driver.heapUsage(0, 0), driver.heapUsage(0, 1)]).toEqual(expected);
    });

    test('compares the mask and the device list on import', () => {
      const group = openGroup();
      using exported = group.allocate(0, [exportAs('opaque-fd'), masked(1)]).export();
      const [link, facts] = [fd({ fd: exported.handle }), { descriptor: exported.descriptor }];
      expect(group.broken(0, [link, masked(1)], facts)).toEqual([]);
      expect(group.broken(0, [link], facts)).toEqual(['00643']);
      expect(open({}, {}, group.driver).broken(0, [link], facts)).toEqual(['00644']);
    });
  });
});
