import { VkmemError, type ErrorCode } from '../base/errors.js';
import type { AllocateChain } from '../chain/allocate-info.js';
import type { LogicalDevice } from '../driver/logical-device.js';
import { allocateBlock } from '../memory/allocate.js';
import type { Block } from '../memory/block.js';
import type { MemoryContext } from '../memory/context.js';
import { readBudget } from './budget.js';

/** The empty blocks that one list keeps, and could do without. */
export interface SpareBlocks {
  readonly heapIndex: number;
  spares(): readonly { readonly size: number }[];
  freeSpares(): void;
}

interface Shortage {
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
  readonly device: LogicalDevice;
  readonly #memory: MemoryContext;
  readonly lists = new Set<SpareBlocks>();
  readonly #withinBudget: boolean;

  constructor(memory: MemoryContext, withinBudget: boolean) {
    this.device = memory.device;
    this.#memory = memory;
    this.#withinBudget = withinBudget;
  }

  /** True from half of `maxMemoryAllocationCount` on: what is left goes to large blocks, and to what cannot share. */
  get nearAllocationLimit(): boolean {
    return this.#memory.usage.allocationCount * 2 >= this.device.profile.limits.maxMemoryAllocationCount;
  }

  /** `asked` is how an error calls the request that the block is for. */
  allocate(memoryTypeIndex: number, size: number, pNext: AllocateChain, asked: string): Block {
    const { heapIndex } = this.device.capabilities.memoryTypes[memoryTypeIndex]!;
    if (this.#shortage(heapIndex, size, 0, 0) !== undefined) {
      const shortage = this.#freeSparesIfEnough(heapIndex, size);
      if (shortage !== undefined) throw this.shortageError(memoryTypeIndex, asked, shortage);
    }
    try {
      return allocateBlock(this.#memory, { allocationSize: size, memoryTypeIndex, pNext });
    } catch (cause) {
      if (!(cause instanceof VkmemError) || cause.code !== 'VK_ERROR_OUT_OF_DEVICE_MEMORY') throw cause;
      // Other processes share the heap, so a real driver usually refuses before our own count does.
      const lists = [...this.lists].filter((each) => each.heapIndex === heapIndex && each.spares().length > 0);
      if (lists.length === 0) throw this.shortageError(memoryTypeIndex, asked, FULL, { cause });
      for (const list of lists) list.freeSpares();
      return this.allocate(memoryTypeIndex, size, pNext, asked);
    }
  }

  shortageError(
    memoryTypeIndex: number,
    asked: string,
    { code, problem }: Shortage,
    options?: ErrorOptions,
  ): VkmemError {
    const { heapIndex, heapSize } = this.device.capabilities.memoryTypes[memoryTypeIndex]!;
    const { usage, budget } = readBudget(this.#memory)[heapIndex]!;
    const heap = `Heap ${heapIndex} has ${heapSize} bytes, with ${usage} in use and a budget of ${budget}`;
    return new VkmemError(
      code,
      `Cannot allocate ${asked} from memory type ${memoryTypeIndex}: ${problem}. ${heap}`,
      options,
    );
  }

  /** Frees the spare blocks, but only if that clears the way, so that a refusal changes nothing. */
  #freeSparesIfEnough(heapIndex: number, size: number): Shortage | undefined {
    let bytes = 0;
    let count = 0;
    for (const list of this.lists) {
      for (const spare of list.spares()) {
        count++;
        if (list.heapIndex === heapIndex) bytes += spare.size;
      }
    }
    const shortage = this.#shortage(heapIndex, size, bytes, count);
    if (shortage === undefined) for (const list of this.lists) list.freeSpares();
    return shortage;
  }

  #shortage(heapIndex: number, size: number, spareBytes: number, spareCount: number): Shortage | undefined {
    const { profile } = this.device;
    const { allocationCount, heaps } = this.#memory.usage;
    const { maxMemoryAllocationCount: count, maxMemoryAllocationSize: largest } = profile.limits;
    if (size > largest) {
      return { code: 'ERR_OUT_OF_MEMORY', problem: `maxMemoryAllocationSize is ${largest}; split the data` };
    }
    if (allocationCount - spareCount >= count) {
      const advice = 'dispose something, or put exportable resources in an exportable pool';
      return { code: 'ERR_TOO_MANY_ALLOCATIONS', problem: `maxMemoryAllocationCount, ${count}, is reached; ${advice}` };
    }
    // An import may be of memory that is counted here already, and a group has a heap for each device.
    const { createdBytes, bytesPerDevice } = heaps[heapIndex]!;
    const held = Math.min(createdBytes, Math.max(...bytesPerDevice));
    if (held - spareBytes + size > profile.memoryHeaps[heapIndex]!.size) return FULL;
    if (!this.#withinBudget) return undefined;
    const { usage, budget } = readBudget(this.#memory)[heapIndex]!;
    if (usage - spareBytes + size <= budget) return undefined;
    return {
      code: 'ERR_OVER_BUDGET',
      problem: 'that would exceed the budget; dispose something, or drop withinBudget',
    };
  }
}
