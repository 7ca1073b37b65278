import { describe, expect, test } from 'vitest';
import { hasTestDriver } from '../support/test-driver.mjs';
import { errorOf, GIB, KIB, lastLink, MIB, oneHeap, onTestDriver, pattern, storage, texture } from './support.mjs';

const sizesOf = (driver) => driver.allocations.map(({ allocationSize }) => Number(allocationSize));
const many = (count, make) => Array.from({ length: count }, (_, index) => make(index));
const DEDICATED = 'VkMemoryDedicatedAllocateInfo';

describe.skipIf(!hasTestDriver)('blocks', () => {
  test('start small and grow to 64 MiB', () => {
    const { allocator, driver } = onTestDriver();
    many(6 * 4096, () => allocator.allocate({ size: 256 * KIB }));
    expect([...new Set(sizesOf(driver))]).toEqual([1, 2, 4, 8, 16, 32, 64].map((size) => size * MIB));
  });

  test('are retried smaller, down to the request itself', () => {
    const { allocator, driver } = onTestDriver(oneHeap({ size: GIB, capacity: 300 * KIB }));
    expect(allocator.allocate({ size: 280 * KIB }).memory.size).toBe(280 * KIB);
    expect(sizesOf(driver)).toEqual([MIB, 512 * KIB, 280 * KIB]);
  });

  test('that are spare go back when the driver says that the heap is full', () => {
    const { allocator } = onTestDriver(oneHeap({ size: GIB, capacity: 20 * MIB }));
    allocator.allocate({ size: 6 * MIB }).dispose();
    allocator.createBuffer(storage(16 * MIB));
    expect(allocator.stats().total).toMatchObject({ blockCount: 1, blockBytes: 16 * MIB });
  });

  test('are not asked for where the driver refuses the buffer itself, and the error names the limit', () => {
    const { allocator, driver } = onTestDriver({ limits: { maxMemoryAllocationSize: GIB } });
    driver.fail({ command: 'vkCreateBuffer', result: 'VK_ERROR_OUT_OF_DEVICE_MEMORY' });
    expect(errorOf(() => allocator.createBuffer(storage(5 * GIB)))).toMatchObject({
      code: 'ERR_OUT_OF_MEMORY',
      message: expect.stringContaining('5368709120 bytes for the buffer: maxMemoryAllocationSize is 1073741824'),
    });
  });

  test('cannot hold exportable bare bytes where the handle type is dedicated-only', () => {
    const only = { dedicatedOnly: true };
    const { allocator } = onTestDriver({ handleTypes: { 'opaque-fd': only, 'opaque-win32': only } });
    expect(errorOf(() => allocator.allocate({ size: 64, exportable: true })).code).toBe('ERR_NOT_EXPORTABLE');
  });

  test('stay within maxMemoryAllocationSize', () => {
    const { allocator, driver } = onTestDriver({ limits: { maxMemoryAllocationSize: 600 * KIB } });
    many(20, () => allocator.allocate({ size: 200 * KIB }));
    expect(Math.max(...sizesOf(driver))).toBeLessThanOrEqual(600 * KIB);
    expect(() => allocator.allocate({ size: 601 * KIB })).toThrow(/maxMemoryAllocationSize is 614400/);
  });

  test('are large, and shared even by large requests, once allocations grow scarce', () => {
    const { allocator } = onTestDriver({ limits: { maxMemoryAllocationCount: 8 } });
    many(20, () => allocator.createBuffer(storage(16 * MIB)));
    expect(allocator.stats().total).toMatchObject({ blockCount: 8, allocationCount: 20 });
  });

  test('go back when empty, less one spare that the next request uses', () => {
    const { allocator, driver } = onTestDriver();
    const buffers = many(40, () => allocator.createBuffer(storage(500 * KIB)));
    expect(driver.live.memory).toBeGreaterThan(4);
    for (const buffer of buffers) buffer.dispose();
    expect(driver.live.memory).toBe(1);
    driver.forget();
    many(10, () => allocator.createBuffer(storage(500 * KIB)).dispose());
    expect(driver.allocations).toEqual([]);
  });

  test('a spare gives way to what needs its room', () => {
    const { allocator } = onTestDriver(oneHeap({ size: 64 * MIB }));
    allocator.allocate({ size: 1 }).dispose();
    expect(allocator.allocate({ size: 64 * MIB }).size).toBe(64 * MIB);
  });

  test('keep sizes and offsets above 4 GiB exact', () => {
    const { allocator, driver } = onTestDriver(oneHeap({ size: 64 * GIB }));
    const pool = allocator.createPool({ memoryTypeIndex: 0, blockSize: 16n * BigInt(GIB) - 1n });
    expect(pool.allocate({ size: 5 * GIB + 1 }).size).toBe(5 * GIB + 1);
    const buffer = pool.createBuffer(storage(4 * GIB + 256, { hostAccess: 'random' }));
    expect(buffer.offset).toBe(5 * GIB + 1024);
    expect(buffer.map(4 * GIB).byteLength).toBe(256);
    expect(allocator.allocate({ size: 2n ** 33n + 3n }).memory.size).toBe(2 ** 33 + 3);
    expect(sizesOf(driver)).toEqual([16 * GIB - 1, 2 ** 33 + 3]);
    expect(allocator.stats().total.allocationBytes).toBe(17 * GIB + 260);
  });

  test('neighbours in non-coherent memory share no atom, so that one’s invalidate loses nothing of the other', async () => {
    const { allocator } = onTestDriver({ buffer: { alignment: 4 } });
    const [first, second] = many(2, () => allocator.createBuffer(storage(20, { hostAccess: 'random' })));
    expect([first.offset, second.offset]).toEqual([0, 64]);
    new Uint8Array(first.map()).set(pattern(1, 20));
    await second.read();
    first.flush();
    expect(await first.read()).toEqual(pattern(1, 20));
  });

  test('are addressable when the device has buffer device addresses, unless they are exported', () => {
    const { allocator, driver } = onTestDriver({}, { features: { bufferDeviceAddress: true } });
    const flags = () => lastLink(driver, 'VkMemoryAllocateFlagsInfo')?.flags;
    const addressed = { size: 64, usage: ['shader-device-address'] };
    expect(allocator.createBuffer(storage(64)).memory).toBe(allocator.createBuffer(addressed).memory);
    expect(flags()).toBe(2);
    allocator.createBuffer(storage(64, { exportable: true }));
    expect(flags()).toBeUndefined();
    allocator.createBuffer({ ...addressed, exportable: true });
    expect(flags()).toBe(2);
    const pool = allocator.createPool({ memoryTypeIndex: 0, exportable: true, minBlocks: 1 });
    expect(flags()).toBeUndefined();
    pool.createBuffer(addressed);
    expect(flags()).toBe(2);
  });
});

describe.skipIf(!hasTestDriver).each(['allocator', 'pool'])('dedicated memory in the %s', (where) => {
  function open(script, deviceOptions, poolOptions) {
    const { allocator, driver } = onTestDriver(script, deviceOptions);
    const maker = where === 'pool' ? allocator.createPool({ memoryTypeIndex: 0, ...poolOptions }) : allocator;
    return { maker, driver };
  }
  const dedicatedOnly = { handleTypes: { 'opaque-fd': { dedicatedOnly: true } } };

  test.each([
    ['the driver requires it', { buffer: { requiresDedicated: true } }, storage(256, { dedicated: false })],
    ['the handle type does', dedicatedOnly, storage(256, { exportable: true, dedicated: false })],
    ['the driver prefers it', { buffer: { prefersDedicated: true } }, storage(256)],
    ['the request is large', {}, storage(9 * MIB)],
    ['it is asked for', {}, storage(256, { dedicated: true })],
  ])('is given when %s, and ends with its resource', (_, script, options) => {
    const { maker, driver } = open(script, {}, { exportable: options.exportable });
    const buffers = many(2, () => maker.createBuffer(options));
    expect(buffers.map(({ offset, memory }) => [offset, memory.size])).toEqual(many(2, () => [0, options.size]));
    expect(lastLink(driver, DEDICATED).buffer).toBe(buffers[1].handles.buffer);
    for (const buffer of buffers) buffer.dispose();
    expect(driver.live.memory).toBeUndefined();
  });

  test('names an image as an image', () => {
    const { maker, driver } = open({ image: { requiresDedicated: true } });
    const image = maker.createImage(texture(8));
    expect(lastLink(driver, DEDICATED)).toMatchObject({ image: image.handles.image, buffer: 0n });
  });

  test('can be declined where it is only preferred', () => {
    const { maker } = open({ buffer: { prefersDedicated: true } });
    const [first, second] = many(2, () => maker.createBuffer(storage(256, { dedicated: false })));
    expect(first.memory).toBe(second.memory);
  });

  test('carries a priority, which is ignored without its feature', () => {
    const { maker, driver } = open({}, { features: { memoryPriority: true } });
    maker.createBuffer(storage(256, { priority: 0.75 }));
    expect(lastLink(driver, 'VkMemoryPriorityAllocateInfoEXT').priority).toBe(0.75);
    const without = open({ features: { memoryPriority: false } });
    without.maker.createBuffer(storage(256, { priority: 0.75 }));
    expect(without.driver.allocations.at(-1).pNext).toEqual([]);
  });
});

describe.skipIf(!hasTestDriver)('running out', () => {
  const heap = { size: 64 * MIB };
  test.each([
    ['ERR_OUT_OF_MEMORY', oneHeap(heap), {}],
    ['ERR_OUT_OF_MEMORY', oneHeap({ ...heap, capacity: 20 * MIB }), {}],
    ['ERR_OVER_BUDGET', oneHeap({ size: GIB, budget: 20 * MIB }), { withinBudget: true }],
    ['ERR_TOO_MANY_ALLOCATIONS', oneHeap({ size: GIB }, { limits: { maxMemoryAllocationCount: 1 } }), {}],
  ])('%s gives the request, the heap and its usage, and changes nothing', (code, script, options) => {
    const { allocator, driver } = onTestDriver(script, options);
    allocator.createBuffer(storage(16 * MIB));
    const before = [allocator.stats(), driver.live];
    const error = errorOf(() => allocator.createBuffer(storage(50 * MIB, { name: 'mesh' })));
    expect(error.code).toBe(code);
    expect(error.message).toMatch(/52428800 bytes for the buffer 'mesh'.*Heap 0 has \d+ bytes, with 16777216 in use/);
    expect([allocator.stats(), driver.live]).toEqual(before);
  });

  test('a failure of any one Vulkan call leaves nothing behind', () => {
    const steps = [
      (allocator) => allocator.createBuffer(storage(256)),
      (allocator) => allocator.createImage(texture(8, { exportable: true })),
      (allocator) => allocator.createPool({ sample: storage(1), minBlocks: 3 }),
    ];
    const { allocator, driver } = onTestDriver();
    for (const step of steps) {
      const before = [allocator.stats(), driver.live];
      let failures = 0;
      for (let made; made === undefined;) {
        driver.fail({ nth: failures + 1 });
        try {
          made = step(allocator);
        } catch (error) {
          failures++;
          expect(error.code).toBe('VK_ERROR_OUT_OF_HOST_MEMORY');
          expect([allocator.stats(), driver.live]).toEqual(before);
        }
      }
      driver.heal();
      expect(failures).toBeGreaterThanOrEqual(3);
    }
  });
});

describe.skipIf(!hasTestDriver)('budget()', () => {
  test('follows the driver, and is only advice unless withinBudget is set', () => {
    const { allocator, driver } = onTestDriver(oneHeap({ size: GIB, budget: 100 * MIB }));
    allocator.allocate({ size: 200 * MIB });
    const usage = 200 * MIB;
    expect(allocator.budget()).toEqual([
      { budget: 100 * MIB, usage, createdBytes: usage, importedBytes: 0, estimated: false },
    ]);
    driver.set(oneHeap({ size: GIB, budget: 300 * MIB }));
    expect(allocator.budget()[0].budget).toBe(300 * MIB);
  });

  test('is estimated without the extension, and shows imports apart', () => {
    const { allocator, device } = onTestDriver(
      oneHeap({ size: 1000 * MIB }, { extensions: { VK_EXT_memory_budget: false } }),
    );
    using exported = allocator.createBuffer(storage(MIB, { exportable: true })).export();
    device.importBuffer(exported);
    expect(allocator.budget()).toEqual([
      { budget: 800 * MIB, usage: 2 * MIB, createdBytes: MIB, importedBytes: MIB, estimated: true },
    ]);
  });

  test('withinBudget shrinks a block to what is left, and then moves to the next heap', () => {
    const heaps = [{ size: GIB, budget: 300 * KIB, flags: ['device-local'] }, { size: GIB }];
    const { allocator } = onTestDriver({ heaps }, { withinBudget: true });
    const memories = many(2, () => allocator.allocate({ size: 200 * KIB }).memory);
    expect(memories.map(({ memoryTypeIndex, size }) => [memoryTypeIndex, size])).toEqual([
      [0, 256 * KIB],
      [1, MIB],
    ]);
  });
});
