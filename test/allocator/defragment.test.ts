import { describe, expect, onTestFinished, test } from 'vitest';
import { Allocator } from '../../lib/index.js';
import { openTestDevice } from '../support/device.mjs';
import { hasTestDriver } from '../support/test-driver.mjs';
import { errorOf, KIB, onTestDriver, pattern, storage, texture } from './support.mjs';

const SIZE = 4 * KIB;

/** Four blocks of four buffers, of which every other one is left. */
async function checkered(allocator, options) {
  const pool = allocator.createPool({ sample: storage(1), blockSize: 4 * SIZE, maxBlocks: 4, ...options });
  const all = Array.from({ length: 16 }, () => pool.createBuffer(storage(SIZE, { dedicated: false })));
  const buffers = all.filter((buffer, index) => index % 2 === 1 || buffer.dispose());
  for (const [seed, buffer] of buffers.entries()) await buffer.write(pattern(seed, SIZE));
  return { pool, buffers };
}

async function expectIntact(buffers) {
  for (const [seed, buffer] of buffers.entries()) {
    if (!buffer.disposed) expect(Buffer.compare(await buffer.read(), pattern(seed, SIZE))).toBe(0);
  }
}

describe('on a real driver', () => {
  function open() {
    const device = openTestDevice();
    onTestFinished(() => device.dispose());
    return new Allocator(device);
  }

  test('frees blocks, and keeps the objects and their contents', async () => {
    const allocator = open();
    const { pool, buffers } = await checkered(allocator);
    expect(errorOf(() => pool.createBuffer(storage(2 * SIZE))).code).toBe('ERR_POOL_FULL');
    expect(await allocator.defragment()).toEqual({
      allocationsMoved: 4,
      bytesMoved: 4 * SIZE,
      blocksFreed: 2,
      bytesFreed: 8 * SIZE,
    });
    await expectIntact(buffers);
    expect(pool.stats()).toMatchObject({ blockCount: 2, allocationCount: 8, unusedRangeCount: 0 });
    expect((await allocator.defragment()).allocationsMoved).toBe(0);
    for (const buffer of buffers) buffer.dispose();
    expect(pool.stats()).toMatchObject({ blockCount: 1, allocationCount: 0 });
  });

  test('joins the gaps within one block', async () => {
    const allocator = open();
    const { pool, buffers } = await checkered(allocator, { blockSize: 16 * SIZE, maxBlocks: 1 });
    await allocator.defragment();
    expect(pool.createBuffer(storage(8 * SIZE)).offset).toBe(8 * SIZE);
    await expectIntact(buffers);
  });

  test('copies no more than maxBytes, and goes on at the next call', async () => {
    const allocator = open();
    const { pool } = await checkered(allocator);
    expect((await allocator.defragment({ maxBytes: SIZE - 1 })).bytesMoved).toBe(0);
    expect(await allocator.defragment({ maxBytes: 2 * SIZE })).toMatchObject({ bytesMoved: 2 * SIZE, blocksFreed: 1 });
    await Promise.all([allocator.defragment(), allocator.defragment()]);
    expect(pool.stats().blockCount).toBe(2);
  });
});

describe.skipIf(!hasTestDriver)('on the test driver', () => {
  test.each([
    ['a plain buffer does', true, (pool) => pool.createBuffer(storage(SIZE))],
    ['an unmapped one does', true, (pool) => touched(pool, (buffer) => buffer.map() && buffer.unmap())],
    ['a mapped one does not', false, (pool) => touched(pool, (buffer) => buffer.map())],
    ['an exported one does not', false, (pool) => touched(pool, (buffer) => buffer.export().dispose())],
    [
      'one whose memory is exported does not',
      false,
      (pool) => touched(pool, ({ memory }) => memory.export().dispose()),
    ],
    [
      'one with an address does not',
      false,
      (pool) => pool.createBuffer({ size: SIZE, usage: ['shader-device-address'] }),
    ],
    ['an image does', true, (pool) => pool.createImage(texture(4))],
    [
      'one whose handle was read does not',
      false,
      (pool) => {
        const image = pool.createImage(texture(4));
        expect(image.handles.image).toBeGreaterThan(0n);
        return image;
      },
    ],
    ['an allocation does not', false, (pool) => pool.allocate({ size: SIZE })],
  ])('moving: %s', async (_, moves, make) => {
    const { allocator } = onTestDriver({}, { features: { bufferDeviceAddress: true } });
    const sample = { size: 1, usage: ['shader-device-address'], hostAccess: 'random' };
    const pool = allocator.createPool({ sample, exportable: true });
    const gap = pool.allocate({ size: SIZE });
    const subject = make(pool);
    gap.dispose();
    await allocator.defragment();
    expect(subject.offset).toBe(moves ? 0 : SIZE);
  });

  function touched(pool, touch) {
    const buffer = pool.createBuffer(storage(SIZE));
    touch(buffer);
    return buffer;
  }

  test('leaves imports and linear pools alone', async () => {
    const { allocator, device } = onTestDriver();
    const { buffers } = await checkered(allocator, { algorithm: 'linear', exportable: true });
    using exported = buffers[0].export();
    const imported = device.importBuffer(exported);
    expect((await allocator.defragment()).allocationsMoved).toBe(0);
    expect(imported.offset).toBe(SIZE);
  });

  /** Stays within microtasks, so that the first copy cannot be seen to end before the test has acted. */
  async function underway(driver) {
    driver.forget();
    for (let turn = 0; turn < 100 && !driver.calls.vkQueueSubmit; turn++) await Promise.resolve();
    expect(driver.calls.vkQueueSubmit).toBe(1);
  }

  test('loses no write, and counts nothing twice, while it runs', async () => {
    const { allocator, driver } = onTestDriver();
    const { pool, buffers } = await checkered(allocator, { sample: storage(1, { hostAccess: 'random' }) });
    driver.set({ queueDelay: 10 });
    const done = allocator.defragment();
    await underway(driver);
    expect(pool.stats().allocationCount).toBe(8);
    buffers[5].dispose();
    buffers.reverse();
    await Promise.all(buffers.map((buffer, seed) => buffer.disposed || buffer.write(pattern(seed, SIZE))));
    await done;
    await expectIntact(buffers);
    expect(pool.stats()).toMatchObject({ allocationCount: 7, blockCount: 2 });
  });

  test.each(['buffers', 'pool', 'allocator', 'device'])(
    'survives the disposal of the %s in mid-copy',
    async (victim) => {
      const { allocator, device, driver } = onTestDriver();
      const { pool, buffers } = await checkered(allocator);
      driver.set({ queueDelay: 10 });
      const done = allocator.defragment();
      await underway(driver);
      for (const each of [{ buffers, pool, allocator, device }[victim]].flat()) each.dispose();
      if (allocator.disposed) await expect(done).rejects.toMatchObject({ code: 'ERR_DISPOSED' });
      else expect([(await done).allocationsMoved, allocator.stats().total.blockCount]).toEqual([0, 0]);
    },
  );

  test.each(['vkCreateBuffer', 'vkBindBufferMemory', 'vkEndCommandBuffer', 'vkQueueSubmit'])(
    'loses neither bytes nor room when %s fails',
    async (command) => {
      for (const nth of [1, 3]) {
        const { allocator, driver } = onTestDriver();
        const { pool, buffers } = await checkered(allocator);
        driver.fail({ command, nth });
        await expect(allocator.defragment()).rejects.toMatchObject({ code: 'VK_ERROR_OUT_OF_HOST_MEMORY' });
        await expectIntact(buffers);
        await allocator.defragment();
        expect(pool.stats()).toMatchObject({ blockCount: 2, unusedRangeCount: 0 });
      }
    },
  );
});
