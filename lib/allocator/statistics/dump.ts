// The JSON that VMA's vmaBuildStatsString writes, so that its viewers can read ours.
import { deviceTypes, imageTilings } from '../../vk/generated/enums.js';
import type { DeviceProfile } from '../../vk/profile.js';
import type { HeapBudget } from '../budget.js';
import type { BlockSnapshot, ListSnapshot, UsedSpan } from './snapshot.js';
import { tally } from './stats.js';

/** In `General`, the one place where the format's schema allows members of our own. */
const DUMP_VERSION = 1;

export function dump(
  profile: DeviceProfile,
  budgets: HeapBudget[],
  defaults: ListSnapshot[],
  pools: ListSnapshot[],
): string {
  const { limits, memoryHeaps, memoryTypes } = profile;
  const all = [...defaults, ...pools];
  const typesOf = (heap: number) =>
    memoryTypes.flatMap(({ heapIndex, propertyFlags }, index) => {
      const Stats = stats(all.filter(({ memoryTypeIndex }) => memoryTypeIndex === index));
      return heapIndex === heap ? [[`Type ${index}`, { Flags: propertyFlags.map(flagName), Stats }] as const] : [];
    });
  const heaps = memoryHeaps.map(({ flags, size }, index) => {
    const heap = {
      Flags: flags.map(flagName),
      Size: size,
      Budget: { BudgetBytes: budgets[index]!.budget, UsageBytes: budgets[index]!.usage },
      Stats: stats(all.filter(({ heapIndex }) => heapIndex === index)),
      MemoryPools: Object.fromEntries(typesOf(index)),
    };
    return [`Heap ${index}`, heap] as const;
  });

  return JSON.stringify({
    General: {
      API: 'Vulkan',
      apiVersion: profile.apiVersion,
      GPU: profile.name,
      deviceType: deviceTypes.values[profile.type],
      maxMemoryAllocationCount: limits.maxMemoryAllocationCount,
      bufferImageGranularity: limits.bufferImageGranularity,
      nonCoherentAtomSize: limits.nonCoherentAtomSize,
      memoryHeapCount: memoryHeaps.length,
      memoryTypeCount: memoryTypes.length,
      vkmemDumpVersion: DUMP_VERSION,
    },
    Total: stats(all),
    MemoryInfo: Object.fromEntries(heaps),
    DefaultPools: Object.fromEntries(defaults.map((each) => [`Type ${each.memoryTypeIndex}`, pool(each)])),
    CustomPools: customPools(pools),
  });
}

function flagName(flag: string): string {
  const vendor = flag === 'device-coherent' || flag === 'device-uncached' ? '_AMD' : '';
  return flag.toUpperCase().replaceAll('-', '_') + vendor;
}

function stats(snapshots: readonly ListSnapshot[]): object {
  const { blocks, used, unused } = tally(snapshots);
  return {
    BlockCount: blocks.count,
    BlockBytes: blocks.bytes,
    AllocationCount: used.count,
    AllocationBytes: used.bytes,
    UnusedRangeCount: unused.count,
    ...(used.count > 0 && { AllocationSizeMin: used.min, AllocationSizeMax: used.max }),
    ...(unused.count > 0 && { UnusedRangeSizeMin: unused.min, UnusedRangeSizeMax: unused.max }),
  };
}

function customPools(pools: readonly ListSnapshot[]): object {
  const byType: Record<string, object[]> = {};
  const taken = new Set<string>();
  for (const [index, each] of pools.entries()) {
    // VMA's viewer files pools by name, so of two with one name it would draw only the last.
    let Name = each.name ?? `pool ${index}`;
    while (taken.has(Name)) Name += ` (${index})`;
    taken.add(Name);
    (byType[`Type ${each.memoryTypeIndex}`] ??= []).push({ Name, ...pool(each) });
  }
  return byType;
}

function pool({ largestBlock, blocks }: ListSnapshot): object {
  return {
    PreferredBlockSize: largestBlock,
    Blocks: { ...blocks.filter(({ dedicated }) => !dedicated).map(block) },
    DedicatedAllocations: blocks.flatMap(({ dedicated, used }) => (dedicated ? used.map(allocation) : [])),
  };
}

function block({ size, mapped, used, unused }: BlockSnapshot): object {
  return {
    MapRefCount: Number(mapped),
    TotalBytes: size,
    UnusedBytes: unused.reduce((sum, span) => sum + span.size, 0),
    Allocations: used.length,
    UnusedRanges: unused.length,
    Suballocations: [
      ...used.map((span) => ({ Offset: span.offset, ...allocation(span) })),
      ...unused.map((span) => ({ Offset: span.offset, Type: 'FREE', Size: span.size })),
    ].sort((a, b) => a.Offset - b.Offset),
  };
}

function allocation({ size, name, info }: UsedSpan): object {
  const image =
    info?.kind === 'image' && (info.tiling === imageTilings.values.linear ? 'IMAGE_LINEAR' : 'IMAGE_OPTIMAL');
  return { Type: image || (info ? 'BUFFER' : 'UNKNOWN'), Size: size, Usage: info?.usage ?? 0, Name: name };
}
