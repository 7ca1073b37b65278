import { describe, expect, test } from 'vitest';
import { hasTestDriver } from '../support/test-driver.mjs';
import { KIB, MIB, onTestDriver, storage, texture } from './support.mjs';

function scene() {
  const { allocator } = onTestDriver();
  const gap = allocator.createBuffer(storage(KIB));
  allocator.createBuffer(storage(256, { name: 'vertices' }));
  allocator.createImage(texture(16, { name: 'albedo' }));
  allocator.createImage(texture(16, { tiling: 'linear', hostAccess: 'random' })).map();
  allocator.createBuffer(storage(16 * MIB, { name: 'frame' }));
  gap.dispose();
  const pools = ['scratch', 'scratch', undefined].map((name) =>
    allocator.createPool({ memoryTypeIndex: 1, blockSize: 8 * KIB, name }),
  );
  pools[0].allocate({ size: 100, name: 'a "quoted" name' });
  pools[1].allocate({ size: 2 * KIB, dedicated: true });
  return { allocator, pools };
}

describe.skipIf(!hasTestDriver)('reports', () => {
  test('stats() counts by heap, type and pool, and names what is alive', () => {
    const { allocator, pools } = scene();
    const { heaps, types, allocations, ...stats } = allocator.stats();
    expect(heaps[0]).toEqual({
      blockCount: 2,
      blockBytes: 17 * MIB,
      allocationCount: 3,
      allocationBytes: 16 * MIB + KIB + 256,
      unusedRangeCount: 3,
      largestUnusedRange: MIB - 3 * KIB,
    });
    expect([heaps, types, stats.pools].map((rows) => rows.map((row) => row.blockCount))).toEqual([
      [2, 3],
      [2, 2, 1],
      [1, 1, 0],
    ]);
    expect(allocations.flatMap(({ name }) => name ?? [])).toEqual(['vertices', 'albedo', 'frame', 'a "quoted" name']);
    expect(allocations[2]).toEqual({
      name: 'frame',
      kind: 'buffer',
      size: 16 * MIB,
      offset: 0,
      memoryTypeIndex: 0,
      dedicated: true,
    });
    expect(stats.pools).toEqual(pools.map((pool) => pool.stats()));
  });

  test('dump() writes version 1 of the format', async () => {
    const text = `${JSON.stringify(JSON.parse(scene().allocator.dump()), null, 2)}\n`;
    await expect(text).toMatchFileSnapshot('../fixtures/dump-v1.json');
  });

  test('dump() has what VMA’s viewer needs beyond the schema', () => {
    const { DefaultPools, CustomPools } = JSON.parse(scene().allocator.dump());
    expect(CustomPools['Type 1'].map(({ Name }) => Name)).toEqual(['scratch', 'scratch (1)', 'pool 2']);
    const pools = [...Object.values(DefaultPools), ...CustomPools['Type 1']];
    expect(pools.flatMap((pool) => pool.DedicatedAllocations.map(({ Usage }) => Usage))).toEqual([0x23, 0]);
    // It draws each range where the one before it ends.
    for (const { Suballocations, TotalBytes } of pools.flatMap((pool) => Object.values(pool.Blocks))) {
      const ends = Suballocations.map(({ Offset, Size }) => Offset + Size);
      expect([0, ...ends]).toEqual([...Suballocations.map(({ Offset }) => Offset), TotalBytes]);
    }
  });
});
