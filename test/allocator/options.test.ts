import { describe, expect, test } from 'vitest';
import { Allocator } from '../../lib/index.js';
import { hasTestDriver } from '../support/test-driver.mjs';
import { errorOf, GIB, KIB, MIB, onTestDriver, pattern, storage, texture } from './support.mjs';

const typeOf = (placed) => placed.memory.memoryTypeIndex;
const LOCAL = { heapIndex: 0, propertyFlags: ['device-local'] };
const HOST = { heapIndex: 1, propertyFlags: ['host-visible', 'host-coherent'] };

/** Leaves two buffers of 4 KiB, each in a block of its own with room for the other. */
async function fragment(pool, options) {
  const buffers = Array.from({ length: 4 }, () => pool.createBuffer(storage(4 * KIB, options)));
  const kept = [buffers[0], buffers[3]];
  for (const buffer of buffers) await (kept.includes(buffer) ? buffer.write(pattern(1, 4 * KIB)) : buffer.dispose());
  return kept;
}

describe.skipIf(!hasTestDriver)('alignment', () => {
  test('adds to what a resource requires, and never lowers it', () => {
    const { allocator } = onTestDriver();
    const offsets = [1, 1, 64 * KIB, 2n].map((alignment) => allocator.createBuffer(storage(1, { alignment })).offset);
    expect(offsets).toEqual([0, 256, 64 * KIB, 512]);
    expect(allocator.createImage(texture(4, { alignment: 128 * KIB })).offset).toBe(128 * KIB);
    expect(() => allocator.createBuffer(storage(1, { alignment: 48 }))).toThrow(/power of two for alignment/);
  });

  test("in a pool's sample holds for all in the pool", () => {
    const pool = onTestDriver().allocator.createPool({ sample: storage(1, { alignment: 8 * KIB }) });
    const placed = [pool.createBuffer(storage(1)), pool.allocate({ size: 1 }), pool.createBuffer(storage(1))];
    expect(placed.map(({ offset }) => offset)).toEqual([0, 8 * KIB, 16 * KIB]);
  });

  test('still holds after defragmenting', async () => {
    const pool = onTestDriver().allocator.createPool({ memoryTypeIndex: 0, blockSize: 32 * KIB });
    const kept = await fragment(pool, { alignment: 16 * KIB });
    expect(await pool.defragment()).toMatchObject({ blocksFreed: 1 });
    expect(kept.map(({ offset }) => offset).sort()).toEqual([0, 16 * KIB]);
  });
});

describe.skipIf(!hasTestDriver)('preferred', () => {
  test('outweighs the usage, and gives way where no type has it', () => {
    const { allocator } = onTestDriver();
    const typeWith = (preferred) => typeOf(allocator.createBuffer(storage(4, { preferred })));
    expect([[], ['host-cached'], ['host-coherent'], ['lazily-allocated']].map(typeWith)).toEqual([0, 2, 1, 0]);
    expect(typeOf(allocator.allocate({ size: 4, preferred: ['host-cached'] }))).toBe(2);
  });

  test('reaches lazily allocated memory and a small BAR, but not protected memory', () => {
    const special = (flag) => ({ heapIndex: 0, propertyFlags: ['device-local', flag] });
    const { allocator } = onTestDriver({ types: [LOCAL, HOST, special('lazily-allocated'), special('protected')] });
    expect(
      typeOf(
        allocator.createImage(
          texture(4, { usage: ['color-attachment', 'transient-attachment'], preferred: ['lazily-allocated'] }),
        ),
      ),
    ).toBe(2);
    expect(typeOf(allocator.createImage(texture(4, { preferred: ['protected'] })))).toBe(0);
    const nvidia = onTestDriver({ layout: 'nvidia-gtx-1080-windows-bar' }).allocator;
    expect(typeOf(nvidia.createBuffer(storage(4, { preferred: ['device-local', 'host-visible'] })))).toBe(10);
  });
});

describe.skipIf(!hasTestDriver)('memoryTypeBits', () => {
  test('narrows the types that a resource allows', () => {
    const { allocator, driver } = onTestDriver({ buffer: { memoryTypeBits: 0b101 } });
    const error = errorOf(() => allocator.createBuffer(storage(4, { memoryTypeBits: 0b010 })));
    expect(error).toMatchObject({
      code: 'ERR_NO_MEMORY_TYPE',
      message: expect.stringContaining('more memoryTypeBits'),
    });
    expect(driver.live.buffer).toBeUndefined();
    expect(typeOf(allocator.createBuffer(storage(4, { memoryTypeBits: 0b110 })))).toBe(2);
    const pool = allocator.createPool({ sample: storage(4, { memoryTypeBits: 0b100 }) });
    expect(pool.memoryTypeIndex).toBe(2);
    expect(errorOf(() => pool.createBuffer(storage(4, { memoryTypeBits: 1 }))).code).toBe('ERR_NO_MEMORY_TYPE');
  });

  test("by default leaves out a type that holds no buffer, as ANV's compressed one on Xe2", () => {
    const { allocator, device } = onTestDriver({ types: [LOCAL, LOCAL, HOST], buffer: { memoryTypeBits: 0b110 } });
    for (const options of [{ size: 256 }, { size: 256, name: 'named' }]) {
      const buffer = device.createBuffer(storage(256));
      buffer.bind(allocator.allocate(options));
      expect(typeOf(buffer)).toBe(1);
    }
    expect(device.findMemoryType({ required: ['device-local'] })).toBe(1);
    expect(device.findMemoryType({ memoryTypeBits: 0b111 })).toBe(0);
    expect(typeOf(allocator.allocate({ size: 256, memoryTypeBits: 0b111 }))).toBe(0);
  });

  test('by default still reaches a type that is asked for by its properties', () => {
    const required = ['lazily-allocated'];
    const types = [LOCAL, HOST, { heapIndex: 0, propertyFlags: ['device-local', ...required] }];
    const { allocator, device } = onTestDriver({ types, buffer: { memoryTypeBits: 0b011 } });
    expect([typeOf(allocator.allocate({ size: 4, required })), device.findMemoryType({ required })]).toEqual([2, 2]);
  });
});

test.skipIf(!hasTestDriver)('tile memory is never chosen, even when it comes first or all else is full', async () => {
  const everything = ['device-local', 'host-visible', 'host-coherent'];
  const { allocator, device, driver } = onTestDriver(
    {
      heaps: [
        { size: GIB, flags: ['device-local', 'tile-memory'] },
        { size: 16 * MIB, flags: ['device-local'] },
      ],
      types: [
        { heapIndex: 0, propertyFlags: [...everything, 'host-cached'] },
        { heapIndex: 1, propertyFlags: everything },
      ],
    },
    { forceStaging: true },
  );
  await allocator.createBuffer(storage(4)).write(pattern(1, 4));
  expect(errorOf(() => allocator.createBuffer(storage(16 * MIB))).code).toBe('ERR_OUT_OF_MEMORY');
  expect(new Set(driver.allocations.map(({ memoryTypeIndex }) => memoryTypeIndex))).toEqual(new Set([1]));
  expect(device.findMemoryType({ preferred: ['host-cached'] })).toBe(1);
});

describe.skipIf(!hasTestDriver)('heapSizeLimits', () => {
  test('make a heap full for one allocator and its pools, which then turns to the next', () => {
    const { device, driver } = onTestDriver();
    const allocator = new Allocator(device, { heapSizeLimits: [8 * MIB] });
    new Allocator(device).createBuffer(storage(32 * MIB));
    const pool = allocator.createPool({ memoryTypeIndex: 0 });
    const pooled = pool.createBuffer(storage(3 * MIB));
    const types = Array.from({ length: 7 }, () => typeOf(allocator.createBuffer(storage(MIB))));
    expect(types).toEqual([0, 0, 0, 0, 0, 1, 1]);
    expect(driver.heapUsage(0)).toBe(40 * MIB);
    expect(allocator.budget()[0]).toMatchObject({ usage: 40 * MIB, budget: 40 * MIB });

    const error = errorOf(() => pool.createBuffer(storage(2 * MIB)));
    expect(error).toMatchObject({ code: 'ERR_OUT_OF_MEMORY', message: expect.stringContaining('heapSizeLimits') });
    pooled.dispose();
    expect(typeOf(pool.createBuffer(storage(2 * MIB)))).toBe(0);
  });

  test('of 0 keep an allocator out of a heap', () => {
    const allocator = new Allocator(onTestDriver().device, { heapSizeLimits: [0n, Infinity] });
    expect([allocator.allocate({ size: 4 }), allocator.createBuffer(storage(4))].map(typeOf)).toEqual([1, 1]);
  });

  test.each([
    [{ 0: MIB }, /an array for heapSizeLimits/],
    [[undefined, -1], /heapSizeLimits\[1\], received -1/],
    [[1, 2, 3], /at most 2, the number of heaps/],
  ])('refuse %j', (heapSizeLimits, message) => {
    expect(() => new Allocator(onTestDriver().device, { heapSizeLimits })).toThrow(message);
  });
});

describe.skipIf(!hasTestDriver)('defragmenting a pool', () => {
  const twoPools = (allocator) => [0, 1].map(() => allocator.createPool({ memoryTypeIndex: 0, blockSize: 8 * KIB }));

  test('leaves the others alone', async () => {
    const pools = twoPools(onTestDriver().allocator);
    const kept = await fragment(pools[0]);
    await fragment(pools[1]);
    expect(await pools[0].defragment({ maxBytes: KIB })).toMatchObject({ allocationsMoved: 0 });
    expect(await pools[0].defragment()).toMatchObject({ allocationsMoved: 1, bytesFreed: 8 * KIB });
    expect(pools.map((pool) => pool.stats().blockCount)).toEqual([1, 2]);
    for (const buffer of kept) expect(await buffer.read()).toEqual(pattern(1, 4 * KIB));
  });

  test('takes turns with its allocator, and rejects once the pool is disposed', async () => {
    const { allocator } = onTestDriver();
    const pools = twoPools(allocator);
    for (const pool of pools) await fragment(pool);
    const results = await Promise.all([pools[1].defragment(), allocator.defragment(), pools[0].defragment()]);
    expect(results.map(({ blocksFreed }) => blocksFreed)).toEqual([1, 1, 0]);
    const late = pools[0].defragment();
    pools[0].dispose();
    await expect(late).rejects.toMatchObject({ code: 'ERR_DISPOSED' });
  });
});
