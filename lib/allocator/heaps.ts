import { array, boolean, integer, options as checkOptions, outOfRange } from '../base/arguments.js';
import { VkmemError, type ErrorCode } from '../base/errors.js';
import type { AllocateChain } from '../chain/allocate-info.js';
import type { LogicalDevice } from '../driver/logical-device.js';
import { allocateBlock } from '../memory/allocate.js';
import type { Block } from '../memory/block.js';
import type { MemoryContext } from '../memory/context.js';
import { exceededExportLimit } from '../memory/refusals.js';
import { readBudget, type HeapBudget } from './budget.js';

/** What `new Allocator` takes. */
export interface AllocatorOptions {
  /** Treat a heap as full once its `budget()` is spent, and throw `ERR_OVER_BUDGET` if no other will do. Default: false. */
  readonly withinBudget?: boolean;
  /**
   * By heap index, the most bytes that this allocator and its pools may hold. At that point the heap counts as full.
   * `Infinity` or undefined sets no limit. Default: none.
   */
  readonly heapSizeLimits?: readonly (number | bigint | undefined)[];
}

/** The blocks of one list. */
export interface HeapBlocks {
  readonly heapIndex: number;
  /** The size of them all. */
  readonly bytes: number;
  /** The empty ones that it keeps, and could do without. */
  spares(): readonly { readonly size: number }[];
  freeSpares(): void;
}

export interface Shortage {
  readonly code: ErrorCode;
  readonly problem: string;
}

const outOfMemory = (problem: string): Shortage => ({ code: 'ERR_OUT_OF_MEMORY', problem });
const FULL = outOfMemory('the heap is full; dispose something, or defragment()');

/** Whether a smaller block, or another memory type, may yet succeed. */
export function isShortage(error: unknown): error is VkmemError {
  if (!(error instanceof VkmemError)) return false;
  return ['ERR_OUT_OF_MEMORY', 'ERR_OVER_BUDGET', 'ERR_TOO_MANY_ALLOCATIONS'].includes(error.code);
}

/** An allocator's one way to the driver. It keeps to the device's limits, which not every driver enforces. */
export class Heaps {
  readonly device: LogicalDevice;
  readonly memory: MemoryContext;
  readonly lists = new Set<HeapBlocks>();
  /** By heap index; Infinity where there is none. */
  readonly sizeLimits: readonly number[];
  readonly #withinBudget: boolean;

  constructor(memory: MemoryContext, options: unknown) {
    const { withinBudget, heapSizeLimits = [] } = checkOptions(options, 'options', ['withinBudget', 'heapSizeLimits']);
    this.device = memory.device;
    this.memory = memory;
    this.sizeLimits = readSizeLimits(heapSizeLimits, memory.device.profile.memoryHeaps.length);
    this.#withinBudget = boolean(withinBudget, 'withinBudget', false);
  }

  /** No heap has more of its budget left than its size limit allows. */
  budget(): HeapBudget[] {
    return readBudget(this.memory).map((heap, index) => ({
      ...heap,
      budget: Math.min(heap.budget, heap.usage + this.sizeLimits[index]! - this.#bytesIn(index)),
    }));
  }

  /** True from half of `maxMemoryAllocationCount` on: what is left goes to large blocks, and to what cannot share. */
  get nearAllocationLimit(): boolean {
    return this.memory.usage.allocationCount * 2 >= this.device.profile.limits.maxMemoryAllocationCount;
  }

  /** `asked` is how an error calls the request that the block is for. */
  allocate(memoryTypeIndex: number, size: number, pNext: AllocateChain, asked: string): Block {
    const { heapIndex } = this.device.capabilities.memoryTypes[memoryTypeIndex]!;
    if (this.#shortage(heapIndex, size, 0, 0) !== undefined) {
      const shortage = this.#freeSparesIfEnough(heapIndex, size);
      if (shortage !== undefined) throw this.shortageError(memoryTypeIndex, asked, shortage);
    }
    try {
      return allocateBlock(this.memory, { allocationSize: size, memoryTypeIndex, pNext });
    } catch (cause) {
      if (!(cause instanceof VkmemError) || cause.code !== 'VK_ERROR_OUT_OF_DEVICE_MEMORY') throw cause;
      const exportable = pNext.some(({ sType }) => sType === 'VkExportMemoryAllocateInfo');
      const limit = exportable ? exceededExportLimit(this.device.profile, size) : undefined;
      if (limit !== undefined) throw this.shortageError(memoryTypeIndex, asked, outOfMemory(limit), { cause });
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
    const { usage, budget } = this.budget()[heapIndex]!;
    const heap = `Heap ${heapIndex} has ${heapSize} bytes, with ${usage} in use and a budget of ${budget}`;
    return new VkmemError(
      code,
      `Cannot allocate ${asked} from memory type ${memoryTypeIndex}: ${problem}. ${heap}`,
      options,
    );
  }

  #bytesIn(heapIndex: number): number {
    let bytes = 0;
    for (const list of this.lists) if (list.heapIndex === heapIndex) bytes += list.bytes;
    return bytes;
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
    const { allocationCount, heaps } = this.memory.usage;
    const { maxMemoryAllocationCount: count, maxMemoryAllocationSize: largest } = profile.limits;
    const heapSize = profile.memoryHeaps[heapIndex]!.size;
    const limit = this.sizeLimits[heapIndex]!;
    if (size > largest) return outOfMemory(`maxMemoryAllocationSize is ${largest}; split the data`);
    if (size > heapSize) return outOfMemory('that is more than the whole heap; ask for less');
    if (size > limit) return outOfMemory(`heapSizeLimits allows ${limit} bytes in all; raise that, or ask for less`);
    if (allocationCount - spareCount >= count) {
      const advice = 'dispose something, or let resources share blocks, which exportable ones do only in a pool';
      return { code: 'ERR_TOO_MANY_ALLOCATIONS', problem: `maxMemoryAllocationCount, ${count}, is reached; ${advice}` };
    }
    // An import may be of memory that is counted here already, and a group has a heap for each device.
    const { createdBytes, bytesPerDevice } = heaps[heapIndex]!;
    const held = Math.min(createdBytes, Math.max(...bytesPerDevice));
    if (held - spareBytes + size > heapSize) return FULL;
    if (limit !== Infinity && this.#bytesIn(heapIndex) - spareBytes + size > limit)
      return outOfMemory(`the ${limit} bytes of heapSizeLimits are used up; dispose something, or raise that limit`);
    if (!this.#withinBudget) return undefined;
    const { usage, budget } = this.budget()[heapIndex]!;
    if (usage - spareBytes + size <= budget) return undefined;
    return {
      code: 'ERR_OVER_BUDGET',
      problem: 'that would exceed the budget; dispose something, or drop withinBudget',
    };
  }
}

function readSizeLimits(value: unknown, heapCount: number): number[] {
  const limits = array(value, 'heapSizeLimits');
  if (limits.length > heapCount)
    throw outOfRange(`at most ${heapCount}, the number of heaps,`, 'heapSizeLimits.length', limits.length);
  return Array.from({ length: heapCount }, (_, index) => {
    const { [index]: limit = Infinity } = limits;
    return limit === Infinity ? Infinity : integer(limit, `heapSizeLimits[${index}]`);
  });
}
