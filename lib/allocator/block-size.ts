// How large blocks are. Small ones waste less and drain sooner; large ones spare maxMemoryAllocationCount.
import type { Heaps } from './heaps.js';

const MIB = 2 ** 20;

/** The size at which the blocks of a memory type stop growing. */
export function largestBlockSize({ device: { capabilities }, sizeLimits }: Heaps, memoryTypeIndex: number): number {
  const { heapIndex, heapSize } = capabilities.memoryTypes[memoryTypeIndex]!;
  const limit = Math.min(
    64 * MIB,
    heapSize / 8,
    sizeLimits[heapIndex]! / 8,
    capabilities.limits.maxMemoryAllocationSize,
  );
  return 2 ** Math.floor(Math.log2(Math.max(limit, 1)));
}

/** A request above this is better off in memory of its own, which wastes nothing and leaves no hole. */
export function largestSharedSize(largestBlock: number): number {
  return Math.min(8 * MIB, largestBlock / 2);
}

/** 1, 2 and 4 MiB, and from 256 MiB on about a 64th of what is held; always room for two such requests. */
export function nextBlockSize(held: number, request: number, largestBlock: number): number {
  const wanted = Math.max(MIB, Math.min(2 * held, 4 * MIB), held / 64, 2 * request);
  return Math.min(2 ** Math.ceil(Math.log2(wanted)), largestBlock);
}
