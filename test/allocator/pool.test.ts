import { describe, expect, test } from 'vitest';
import { hasTestDriver } from '../support/test-driver.mjs';
import { errorOf, KIB, lastLink, MIB, onTestDriver, storage, texture } from './support.mjs';

const PRIORITY = 'VkMemoryPriorityAllocateInfoEXT';

describe.skipIf(!hasTestDriver)('a pool', () => {
  test('takes its type and its default hostAccess from a sample, which is not kept', () => {
    const { allocator, driver } = onTestDriver({ image: { memoryTypeBits: 0b010 } });
    const pool = allocator.createPool({ sample: storage(1, { hostAccess: 'random' }) });
    expect([pool.memoryTypeIndex, allocator.createPool({ sample: texture(4) }).memoryTypeIndex]).toEqual([2, 1]);
    expect(driver.live).toEqual({ instance: 1, device: 1 });
    expect(pool.createBuffer(storage(8)).map().byteLength).toBe(8);
    expect(errorOf(() => pool.createBuffer(storage(8, { hostAccess: 'none' })).map()).code).toBe('ERR_NOT_MAPPABLE');
  });

  test('refuses what its type cannot serve', () => {
    const { allocator, driver } = onTestDriver({ image: { memoryTypeBits: 0b010 } });
    const pool = allocator.createPool({ memoryTypeIndex: 0 });
    expect(() => pool.createImage(texture(4))).toThrow(/memory type, 0, is not among .* 0b10/);
    expect(() => pool.createBuffer(storage(4, { hostAccess: 'random' }))).toThrow(/is not \['host-visible'\]/);
    expect(errorOf(() => pool.createBuffer(storage(4, { exportable: true }))).code).toBe('ERR_NOT_EXPORTABLE');
    expect(driver.live).toEqual({ instance: 1, device: 1 });
  });

  test('keeps minBlocks and stops at maxBlocks', () => {
    const { allocator, driver } = onTestDriver();
    const pool = allocator.createPool({ memoryTypeIndex: 0, blockSize: 4 * KIB, minBlocks: 2, maxBlocks: 4 });
    expect(driver.live.memory).toBe(2);
    const buffers = Array.from({ length: 8 }, () => pool.createBuffer(storage(2 * KIB)));
    const before = [pool.stats(), driver.live];
    for (const options of [storage(256), storage(256, { dedicated: true })]) {
      const error = errorOf(() => pool.createBuffer(options));
      expect(error.code).toBe('ERR_POOL_FULL');
      expect(error.message).toMatch(/256 bytes .* 4 x 4096 bytes.* Heap 0 .* 16384 in use/);
    }
    expect([pool.stats(), driver.live]).toEqual(before);
    for (const buffer of buffers) buffer.dispose();
    expect(driver.live.memory).toBe(2);
  });

  test('gives what is larger than a block memory of its own, within the pool’s limit', () => {
    const { allocator } = onTestDriver();
    const pool = allocator.createPool({ memoryTypeIndex: 0, blockSize: MIB, maxBlocks: 2 });
    pool.allocate({ size: 1 }).dispose();
    expect(errorOf(() => pool.allocate({ size: 2 * MIB + 1 })).code).toBe('ERR_POOL_FULL');
    expect(pool.stats().blockCount).toBe(1);
    pool.allocate({ size: 2 * MIB });
    expect(pool.stats()).toMatchObject({ blockCount: 1, blockBytes: 2 * MIB });
  });

  test('is a ring with the linear algorithm', () => {
    const { allocator } = onTestDriver();
    const pool = allocator.createPool({ memoryTypeIndex: 0, blockSize: 3 * KIB, maxBlocks: 1, algorithm: 'linear' });
    const frames = [];
    for (let frame = 0; frame < 10; frame++) {
      frames.push(pool.createBuffer(storage(KIB)));
      expect(frames.at(-1).offset).toBe((frame % 3) * KIB);
      if (frames.length === 2) frames.shift().dispose();
    }
  });

  test('copies its pNext, and gives it to shared and dedicated blocks', () => {
    const { allocator, driver } = onTestDriver({}, { features: { memoryPriority: true, bufferDeviceAddress: true } });
    const pNext = [
      { sType: PRIORITY, priority: 0.25 },
      { sType: 'VkMemoryAllocateFlagsInfo', flags: ['device-mask'], deviceMask: 1 },
    ];
    const pool = allocator.createPool({ memoryTypeIndex: 0, pNext });
    pNext[0].priority = 7;
    pNext.pop().flags.pop();
    for (const dedicated of [false, true]) {
      pool.createBuffer(storage(256, { dedicated }));
      expect(lastLink(driver, PRIORITY).priority).toBe(0.25);
      expect(lastLink(driver, 'VkMemoryAllocateFlagsInfo')).toMatchObject({ flags: 3, deviceMask: 1 });
    }
  });

  test('validates its pNext when it is made', () => {
    const { allocator } = onTestDriver({}, { features: { memoryPriority: true } });
    const make = (...pNext) => errorOf(() => allocator.createPool({ memoryTypeIndex: 0, exportable: true, pNext }));
    expect(make({ sType: PRIORITY, priority: 2 }).violations).toMatchObject([
      { vuid: 'VUID-VkMemoryPriorityAllocateInfoEXT-priority-02602', path: 'pNext[0].priority' },
    ]);
    expect(make({ sType: 'VkMemoryPriorityAllocateInfo' }).message).toContain(`did you mean '${PRIORITY}'`);
    for (const single of [
      { sType: 'VkImportMemoryFdInfoKHR', handleType: 'opaque-fd', fd: 0 },
      { sType: 'VkMemoryDedicatedAllocateInfo' },
      { sType: 'VkExportMemoryWin32HandleInfoKHR', name: 'frames' },
      { sType: 'VkMemoryOpaqueCaptureAddressAllocateInfo', opaqueCaptureAddress: 4096n },
    ]) {
      expect(make(single).message).toContain(`pNext[0] is a ${single.sType} that describes one memory`);
    }
  });

  test.each([
    { exportable: true },
    { pNext: [{ sType: 'VkExportMemoryAllocateInfo', handleTypes: ['opaque-fd'] }] },
    { sample: storage(1, { exportable: true }) },
  ])('made with %j asks the driver for one handle per block, and describes each resource', (options) => {
    const { allocator, driver } = onTestDriver();
    const pool = allocator.createPool({ sample: storage(1), blockSize: 4 * KIB, ...options });
    const descriptors = Array.from({ length: 8 }, () => {
      using exported = pool.createBuffer(storage(1000)).export();
      return exported.descriptor;
    });
    expect(driver.exports).toHaveLength(2);
    expect(descriptors).toMatchObject(
      descriptors.map((_, index) => ({
        memoryId: descriptors[index < 4 ? 0 : 4].memoryId,
        allocationSize: 4 * KIB,
        offset: (index % 4) * KIB,
        size: 1000,
        dedicated: false,
        resource: { handleTypes: 1 },
      })),
    );
  });

  test('does not pass its export settings on to an import', () => {
    const { allocator, device, driver } = onTestDriver();
    const pool = allocator.createPool({ sample: storage(1), exportable: true });
    using exported = pool.createBuffer(storage(256)).export();
    const imported = device.importBuffer(exported);
    expect(driver.allocations.at(-1).pNext.map(({ sType }) => sType)).toEqual(['VkImportMemoryFdInfoKHR']);
    expect(errorOf(() => imported.export()).code).toBe('ERR_NOT_EXPORTABLE');
    expect(pool.stats().allocationCount).toBe(1);
  });

  test('an export that the device cannot do is refused with those that it can', () => {
    const { allocator, driver } = onTestDriver();
    for (const call of [
      () => allocator.createPool({ memoryTypeIndex: 0, exportable: ['d3d12-heap'] }),
      () => allocator.createBuffer(storage(1, { exportable: ['d3d12-heap'] })),
      () => allocator.createBuffer(storage(1, { exportable: ['host-allocation'] })),
      () => allocator.allocate({ size: 1, exportable: ['host-allocation'] }),
    ]) {
      const error = errorOf(call);
      expect(error.code).toBe('ERR_NOT_EXPORTABLE');
      expect(error.message).toContain("can export ['opaque-fd', 'dma-buf']");
    }
    expect(driver.live).toEqual({ instance: 1, device: 1 });
  });
});
