import type { DeviceProfile } from '../../vk/profile.js';
import type { ListSnapshot, Span } from './snapshot.js';

/** Totals over some of an allocator's memory. Imports and the device's staging buffers are not the allocator's. */
export interface MemoryStats {
  /** The `VkDeviceMemory` objects, dedicated ones included. */
  readonly blockCount: number;
  /** Their size. */
  readonly blockBytes: number;
  /** The live buffers, images and allocations. */
  readonly allocationCount: number;
  /** The bytes that they require, without padding. */
  readonly allocationBytes: number;
  /** The gaps between them, padding included. */
  readonly unusedRangeCount: number;
  /** The size of the largest gap, or 0. */
  readonly largestUnusedRange: number;
}

/** One live buffer, image or allocation. */
export interface AllocationStats {
  /** As it was given. */
  readonly name: string | undefined;
  /** 'allocation' is what `allocate()` gave, whatever is bound to it. */
  readonly kind: 'buffer' | 'image' | 'allocation';
  /** The bytes that it requires. */
  readonly size: number;
  /** Where it starts in its block. */
  readonly offset: number;
  /** An index into the profile's `memoryTypes`. */
  readonly memoryTypeIndex: number;
  /** Whether it has a block of its own. */
  readonly dedicated: boolean;
}

/** What one pool holds. */
export interface PoolStats extends MemoryStats {
  /** The pool's name. */
  readonly name: string | undefined;
  /** The pool's memory type. */
  readonly memoryTypeIndex: number;
  /** All that is alive in it. */
  readonly allocations: readonly AllocationStats[];
}

/** What an allocator holds, its pools included. */
export interface AllocatorStats {
  /** Over everything. */
  readonly total: MemoryStats;
  /** By heap index. */
  readonly heaps: readonly MemoryStats[];
  /** By memory type index. */
  readonly types: readonly MemoryStats[];
  /** The live pools, oldest first. */
  readonly pools: readonly PoolStats[];
  /** All that is alive, in pools too. */
  readonly allocations: readonly AllocationStats[];
}

export interface Tally {
  count: number;
  bytes: number;
  min: number;
  max: number;
}

export function tally(snapshots: readonly ListSnapshot[]): Record<'blocks' | 'used' | 'unused', Tally> {
  const start = (): Tally => ({ count: 0, bytes: 0, min: Infinity, max: 0 });
  const [blocks, used, unused] = [start(), start(), start()];
  const add = (to: Tally, { size }: Pick<Span, 'size'>) => {
    to.count++;
    to.bytes += size;
    to.min = Math.min(to.min, size);
    to.max = Math.max(to.max, size);
  };
  for (const block of snapshots.flatMap((each) => each.blocks)) {
    add(blocks, block);
    for (const span of block.used) add(used, span);
    for (const span of block.unused) add(unused, span);
  }
  return { blocks, used, unused };
}

export function poolStats(pool: ListSnapshot): PoolStats {
  return {
    name: pool.name,
    memoryTypeIndex: pool.memoryTypeIndex,
    ...totals([pool]),
    allocations: allocationsOf(pool),
  };
}

export function allocatorStats(
  profile: DeviceProfile,
  defaults: ListSnapshot[],
  pools: ListSnapshot[],
): AllocatorStats {
  const all = [...defaults, ...pools];
  const ofPools = pools.map(poolStats);
  return {
    total: totals(all),
    heaps: profile.memoryHeaps.map((_, index) => totals(all.filter(({ heapIndex }) => heapIndex === index))),
    types: profile.memoryTypes.map((_, index) => totals(all.filter((each) => each.memoryTypeIndex === index))),
    pools: ofPools,
    allocations: [...defaults.flatMap(allocationsOf), ...ofPools.flatMap((pool) => pool.allocations)],
  };
}

function totals(snapshots: readonly ListSnapshot[]): MemoryStats {
  const { blocks, used, unused } = tally(snapshots);
  return {
    blockCount: blocks.count,
    blockBytes: blocks.bytes,
    allocationCount: used.count,
    allocationBytes: used.bytes,
    unusedRangeCount: unused.count,
    largestUnusedRange: unused.max,
  };
}

function allocationsOf({ memoryTypeIndex, blocks }: ListSnapshot): AllocationStats[] {
  return blocks.flatMap(({ used, dedicated }) =>
    used.map(({ name, info, size, offset }) => ({
      name,
      kind: info?.kind ?? 'allocation',
      size,
      offset,
      memoryTypeIndex,
      dedicated,
    })),
  );
}
