export { Allocation } from './allocation.js';
export { Allocator, type AllocatorOptions } from './allocator.js';
export type { HeapBudget } from './budget.js';
export type { DefragmentOptions, DefragmentResult } from './defragment.js';
export type { HostAccess } from './memory-types.js';
export type { AllocationOptions, PlacedBufferOptions, PlacedImageOptions, PlacementOptions } from './options.js';
export type { PoolOptions } from './pool-options.js';
export { Pool } from './pool.js';
export type { AllocationStats, AllocatorStats, MemoryStats, PoolStats } from './statistics/stats.js';
