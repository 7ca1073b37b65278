import { VkmemError, type ErrorCode } from '../base/errors.js';
import type { AllocateChain } from '../chain/allocate-info.js';
import type { Block } from '../device/block.js';
import type { Context } from '../device/context.js';
import { readBudget } from './budget.js';

/** Whoever keeps empty blocks that it could do without. */
export interface Hoarder {
  readonly heapIndex: number;
  spares(): readonly { readonly size: number }[];
  dropSpares(): void;
}

interface Obstacle {
  readonly code: ErrorCode;
  readonly problem: string;
}

const FULL = { code: 'ERR_OUT_OF_MEMORY', problem: 'the heap is full; dispose something, or defragment()' } as const;

/** Whether a smaller block, or another memory type, may yet succeed. */
export function isShortage(error: unknown): error is VkmemError {
  if (!(error instanceof VkmemError)) return false;
  return ['ERR_OUT_OF_MEMORY', 'ERR_OVER_BUDGET', 'ERR_TOO_MANY_ALLOCATIONS'].includes(error.code);
}

/** An allocator's one way to the driver. It keeps to the device's limits, which not every driver enforces. */
export class Heaps {
  readonly context: Context;
  readonly hoarders = new Set<Hoarder>();
  readonly #withinBudget: boolean;

  constructor(context: Context, withinBudget: boolean) {
    this.context = context;
    this.#withinBudget = withinBudget;
  }

  /** True from half of `maxMemoryAllocationCount` on: what is left goes to large blocks, and to what cannot share. */
  get scarce(): boolean {
    const { ledger, profile } = this.context;
    return ledger.allocationCount * 2 >= profile.limits.maxMemoryAllocationCount;
  }

  /** `asked` is how an error calls the request that the block is for. */
  allocate(memoryTypeIndex: number, size: number, pNext: AllocateChain, asked: string): Block {
    const { heapIndex } = this.context.capabilities.memoryTypes[memoryTypeIndex]!;
    if (this.#obstacle(heapIndex, size, 0, 0) !== undefined) {
      const obstacle = this.#giveUpSpares(heapIndex, size);
      if (obstacle !== undefined) throw this.refusal(memoryTypeIndex, asked, obstacle);
    }
    try {
      return this.context.allocate({ allocationSize: size, memoryTypeIndex, pNext });
    } catch (cause) {
      if (!(cause instanceof VkmemError) || cause.code !== 'VK_ERROR_OUT_OF_DEVICE_MEMORY') throw cause;
      // Other processes share the heap, so a real driver usually refuses before our own count does.
      const hoarders = [...this.hoarders].filter((each) => each.heapIndex === heapIndex && each.spares().length > 0);
      if (hoarders.length === 0) throw this.refusal(memoryTypeIndex, asked, FULL, { cause });
      for (const hoarder of hoarders) hoarder.dropSpares();
      return this.allocate(memoryTypeIndex, size, pNext, asked);
    }
  }

  refusal(memoryTypeIndex: number, asked: string, { code, problem }: Obstacle, options?: ErrorOptions): VkmemError {
    const { heapIndex, heapSize } = this.context.capabilities.memoryTypes[memoryTypeIndex]!;
    const { usage, budget } = readBudget(this.context)[heapIndex]!;
    const heap = `Heap ${heapIndex} has ${heapSize} bytes, with ${usage} in use and a budget of ${budget}`;
    return new VkmemError(
      code,
      `Cannot allocate ${asked} from memory type ${memoryTypeIndex}: ${problem}. ${heap}`,
      options,
    );
  }

  /** Frees the spare blocks, but only if that clears the way, so that a refusal changes nothing. */
  #giveUpSpares(heapIndex: number, size: number): Obstacle | undefined {
    let bytes = 0;
    let count = 0;
    for (const hoarder of this.hoarders) {
      for (const spare of hoarder.spares()) {
        count++;
        if (hoarder.heapIndex === heapIndex) bytes += spare.size;
      }
    }
    const obstacle = this.#obstacle(heapIndex, size, bytes, count);
    if (obstacle === undefined) for (const hoarder of this.hoarders) hoarder.dropSpares();
    return obstacle;
  }

  #obstacle(heapIndex: number, size: number, spareBytes: number, spareCount: number): Obstacle | undefined {
    const { ledger, profile } = this.context;
    const { maxMemoryAllocationCount: count, maxMemoryAllocationSize: largest } = profile.limits;
    if (size > largest) {
      return { code: 'ERR_OUT_OF_MEMORY', problem: `maxMemoryAllocationSize is ${largest}; split the data` };
    }
    if (ledger.allocationCount - spareCount >= count) {
      const advice = 'dispose something, or put exportable resources in an exportable pool';
      return { code: 'ERR_TOO_MANY_ALLOCATIONS', problem: `maxMemoryAllocationCount, ${count}, is reached; ${advice}` };
    }
    // An import may be of memory that is counted here already, and a group has a heap for each device.
    const { createdBytes, bytesPerDevice } = ledger.heaps[heapIndex]!;
    const held = Math.min(createdBytes, Math.max(...bytesPerDevice));
    if (held - spareBytes + size > profile.memoryHeaps[heapIndex]!.size) return FULL;
    if (!this.#withinBudget) return undefined;
    const { usage, budget } = readBudget(this.context)[heapIndex]!;
    if (usage - spareBytes + size <= budget) return undefined;
    return {
      code: 'ERR_OVER_BUDGET',
      problem: 'that would exceed the budget; dispose something, or drop withinBudget',
    };
  }
}
