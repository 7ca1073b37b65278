import type { MemoryContext } from '../memory/context.js';

/** How much of one heap this process uses, and may use. */
export interface HeapBudget {
  /** The bytes that it can hold before allocations fail or are evicted. */
  readonly budget: number;
  /** The bytes that it holds, imports included. The driver's figure also covers what vkmem did not allocate. */
  readonly usage: number;
  /** The part of `usage` that was allocated on this device. */
  readonly createdBytes: number;
  /** The part that was imported. */
  readonly importedBytes: number;
  /** True without VK_EXT_memory_budget: `budget` is then 80% of the heap, and `usage` is this device's own count. */
  readonly estimated: boolean;
}

/** The rest is left to the driver, the desktop and other processes. */
const ESTIMATED_SHARE = 0.8;

export function readBudget({ device, usage: own }: MemoryContext): HeapBudget[] {
  const reported = device.driverBudget();
  return device.profile.memoryHeaps.map(({ size }, index) => {
    const { createdBytes, importedBytes, bytesPerDevice } = own.heaps[index]!;
    const { budget = 0, usage = 0 } = reported?.[index] ?? {};
    const estimated = budget === 0;
    return {
      budget: estimated ? Math.floor(size * ESTIMATED_SHARE) : Math.min(budget, size),
      // A driver may update its figure late, or not at all.
      usage: Math.max(usage, ...bytesPerDevice),
      createdBytes,
      importedBytes,
      estimated,
    };
  });
}
