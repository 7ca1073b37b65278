// Each test meets an error, and then does what its message says.
import { describe, expect, test } from 'vitest';
import { hasTestDriver } from '../support/test-driver.mjs';
import { errorOf, KIB, MIB, oneHeap, onTestDriver, storage, texture } from './support.mjs';

const FRAME_8K = 7680 * 4320 * 4;

function expectError(call, code, message) {
  expect(errorOf(call)).toMatchObject({ code, message: expect.stringMatching(message) });
}

describe.skipIf(!hasTestDriver)('a pool with maxBlocks', () => {
  test.each([
    [{ maxBlocks: 1 }, 1],
    [{ maxBlocks: 3 }, 3],
    [{ minBlocks: 2, maxBlocks: 2 }, 2],
  ])('and %j holds %i of a sample that is larger than any default block', (limits, count) => {
    const { allocator, driver } = onTestDriver();
    const pool = allocator.createPool({ sample: storage(FRAME_8K), exportable: true, ...limits });
    const frames = Array.from({ length: count }, () => pool.createBuffer(storage(FRAME_8K)));
    expect(driver.heapUsage(0)).toBe(count * FRAME_8K);
    expectError(() => pool.createBuffer(storage(FRAME_8K)), 'ERR_POOL_FULL', /dispose something/);
    frames[0].dispose();
    pool.createBuffer(storage(FRAME_8K));
  });

  test.each([
    ['the driver requires that of such images', {}, { image: { requiresDedicated: true } }],
    ['it has dedicated: true', { dedicated: true }],
    ['it has a priority', { priority: 1 }],
  ])('says that a resource needs dedicated memory because %s', (reason, options, script) => {
    const { allocator } = onTestDriver(script, { features: { memoryPriority: true } });
    const image = texture(64, options);
    const fill = (maxBlocks) => {
      const pool = allocator.createPool({ sample: image, exportable: true, maxBlocks });
      return [pool.createImage(image), pool.createImage(image)];
    };
    expectError(() => fill(1), 'ERR_POOL_FULL', `needs dedicated memory, because ${reason}.*raise maxBlocks`);
    expect(fill(2)).toHaveLength(2);
  });

  test.each([
    [{ maxBlocks: 2 }, storage(9 * KIB), 'it is larger than blockSize'],
    [{ minBlocks: 2, maxBlocks: 2 }, storage(KIB, { dedicated: true }), 'it has dedicated'],
  ])('and %j does not advise disposing where that cannot help', (limits, buffer, reason) => {
    const { allocator } = onTestDriver();
    const create = (change) =>
      allocator.createPool({ memoryTypeIndex: 0, blockSize: 4 * KIB, ...limits, ...change }).createBuffer(buffer);
    expectError(create, 'ERR_POOL_FULL', `because ${reason}.*bytes; raise maxBlocks`);
    create({ maxBlocks: 3 });
  });

  test('does not advise defragmenting a linear pool', () => {
    const options = { memoryTypeIndex: 0, blockSize: 2 * KIB, maxBlocks: 1, algorithm: 'linear' };
    const pool = onTestDriver().allocator.createPool(options);
    const [oldest] = [0, 1].map(() => pool.allocate({ size: KIB }));
    expectError(() => pool.allocate({ size: KIB }), 'ERR_POOL_FULL', /; dispose the oldest or the newest, or raise/);
    oldest.dispose();
    pool.allocate({ size: KIB });
  });
});

describe.skipIf(!hasTestDriver)('the advice works', () => {
  test('when the request is larger than the heap', () => {
    const { allocator } = onTestDriver(oneHeap({ size: 4 * MIB }));
    expectError(
      () => allocator.allocate({ size: 5 * MIB }),
      'ERR_OUT_OF_MEMORY',
      /more than the whole heap; ask for less/,
    );
    allocator.allocate({ size: 4 * MIB });
  });

  test("when a pool's block is what does not fit", () => {
    const { allocator } = onTestDriver({ limits: { maxMemoryAllocationSize: MIB } });
    const allocate = (blockSize) => allocator.createPool({ memoryTypeIndex: 0, blockSize }).allocate({ size: 4 });
    expectError(() => allocate(2 * MIB), 'ERR_OUT_OF_MEMORY', /the pool's blockSize, 2097152 bytes, to hold 4 bytes/);
    allocate(MIB);
  });

  test("when a pool's type does not suit", () => {
    const { allocator } = onTestDriver();
    const pool = allocator.createPool({ memoryTypeIndex: 0 });
    const [bytes, buffer] = [{ size: 4, hostAccess: 'random' }, storage(4, { hostAccess: 'random' })];
    expectError(() => pool.allocate(bytes), 'ERR_NO_MEMORY_TYPE', /use allocator\.allocate\(\)$/);
    allocator.allocate(bytes);
    expectError(() => pool.createBuffer(buffer), 'ERR_NO_MEMORY_TYPE', /a pool with these options as its sample$/);
    allocator.createPool({ sample: buffer }).createBuffer(buffer);
  });

  test("when a pool's pNext describes one memory", () => {
    const { allocator, device } = onTestDriver();
    const withLink = (link) => () => allocator.createPool({ memoryTypeIndex: 0, pNext: [link] });
    const dedicated = { sType: 'VkMemoryDedicatedAllocateInfo', buffer: device.createBuffer(storage(4)) };
    expectError(withLink(dedicated), 'ERR_UNSUPPORTED', /; leave it out, and give the resource dedicated: true$/);
    const imported = { sType: 'VkImportMemoryFdInfoKHR', handleType: 'opaque-fd', fd: 0 };
    expectError(withLink(imported), 'ERR_UNSUPPORTED', /; import it with device\.allocateMemory\(\)$/);
  });

  test.each([
    ['createBuffer', (allocator, options) => allocator.createBuffer(storage(4, options))],
    ['createImage', (allocator, options) => allocator.createImage(texture(4, options))],
    ['allocate', (allocator, options) => allocator.allocate({ size: 4, ...options })],
    [
      'createPool',
      (allocator, options) => allocator.createPool({ sample: storage(4), ...options }).allocate({ size: 4 }),
    ],
  ])('when %s was not told to export', (call, make) => {
    const { allocator } = onTestDriver();
    expectError(() => make(allocator).export(), 'ERR_NOT_EXPORTABLE', `Give exportable: true to .*${call}\\(\\)`);
    make(allocator, { exportable: true }).export().dispose();
  });

  test('when the memory has the handle type and the resource has not, or the memory is an import', () => {
    const { allocator, device } = onTestDriver();
    const allocation = allocator.allocate({ size: KIB, exportable: ['opaque-fd', 'dma-buf'] });
    const exportBound = (handleTypes) => {
      const buffer = device.createBuffer(storage(4, { handleTypes }));
      buffer.bind(allocation);
      return buffer.export('opaque-fd');
    };
    expectError(() => exportBound(['dma-buf']), 'ERR_NOT_EXPORTABLE', /with handleTypes: \['opaque-fd', 'dma-buf'\]$/);
    using exported = exportBound(['opaque-fd', 'dma-buf']);
    const again = () => device.importBuffer(exported).export();
    expectError(again, 'ERR_NOT_EXPORTABLE', /\]\. To pass on an import .*, send the handle that it came from$/);
  });
});
