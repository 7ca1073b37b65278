/* eslint-disable @typescript-eslint/no-unsafe-enum-comparison -- a slot is a number, and Slot only names the 0 */
import type { AllocateChain } from '../chain/allocate-info.js';
import type { Block } from '../memory/block.js';
import type { DeviceResource } from '../resource/resource.js';
import { memoryProperties } from '../vk/generated/enums.js';
import { AliasedResources, Allocation } from './allocation.js';
import { Arena } from './arena.js';
import { largestBlockSize, largestSharedSize, nextBlockSize } from './block-size.js';
import { extendChain } from './chain.js';
import { isShortage, type HeapBlocks, type Heaps, type Shortage } from './heaps.js';
import { Linear } from './placement/linear.js';
import { Slot } from './placement/placement.js';
import { Tlsf } from './placement/tlsf.js';
import { allocateFlagsFor, describe, isLinear, type AllocationRequest, type ResourceRequest } from './request.js';
import { Suballocation } from './suballocation.js';

export interface ListSettings {
  readonly memoryTypeIndex: number;
  /** What every block is allocated with. It holds `exportTypes` and `allocateFlags` already. */
  readonly pNext: AllocateChain;
  readonly exportTypes: number;
  readonly allocateFlags: number;
  /** Undefined lets blocks grow, and shrink on failure. Given whenever there is a limit on their number. */
  readonly blockSize: number | undefined;
  readonly minBlocks: number;
  readonly maxBlocks: number;
  readonly algorithm: 'tlsf' | 'linear';
  /** The least alignment of every range. */
  readonly alignment: number;
  /** For what gives no `hostAccess`. */
  readonly mappable: boolean;
}

interface Place {
  readonly arena: Arena;
  readonly slot: number;
}

const PROPERTY = memoryProperties.values;

/** The memory of one pool, or of one type outside pools. It decides when to share a block, add one and free one. */
export class BlockList implements HeapBlocks {
  readonly settings: ListSettings;
  readonly heapIndex: number;
  readonly propertyFlags: number;
  readonly largestBlock: number;
  readonly shared: Arena;
  /** Each of its blocks is one range, and ends with it. */
  readonly dedicated: Arena;
  readonly #heaps: Heaps;
  readonly #largestShared: number;
  readonly #linearGranularity: number;
  readonly #otherGranularity: number;
  /** The shared regions that have been empty. Some may have been used since. */
  #emptied: number[] = [];

  constructor(heaps: Heaps, settings: ListSettings) {
    const { device } = heaps;
    const { memoryTypeIndex, blockSize, mappable } = settings;
    const { heapIndex, propertyFlags } = device.capabilities.memoryTypes[memoryTypeIndex]!;
    this.#heaps = heaps;
    this.settings = settings;
    this.heapIndex = heapIndex;
    this.propertyFlags = propertyFlags;
    this.largestBlock = blockSize ?? largestBlockSize(heaps, memoryTypeIndex);
    this.#largestShared = blockSize ?? largestSharedSize(this.largestBlock);

    const { nonCoherentAtomSize, bufferImageGranularity } = device.profile.limits;
    const needsFlush =
      (propertyFlags & (PROPERTY['host-visible'] | PROPERTY['host-coherent'])) === PROPERTY['host-visible'];
    this.#linearGranularity = Math.max(needsFlush ? nonCoherentAtomSize : 1, settings.alignment);
    this.#otherGranularity = Math.max(this.#linearGranularity, bufferImageGranularity);

    const placement = settings.algorithm === 'linear' ? new Linear() : new Tlsf();
    this.shared = new Arena(device, placement, mappable, (region) => this.#keepAsSpare(region));
    this.dedicated = new Arena(device, new Linear(), mappable, (region) => this.dedicated.removeBlock(region));
    heaps.lists.add(this);
  }

  get bytes(): number {
    return this.shared.bytes + this.dedicated.bytes;
  }

  addMinBlocks(): void {
    const { memoryTypeIndex, minBlocks, pNext } = this.settings;
    for (let count = 1; count <= minBlocks; count++) {
      const asked = `${this.largestBlock} bytes for block ${count} of the pool's ${minBlocks} minBlocks`;
      this.#emptied.push(this.shared.addBlock(this.#heaps.allocate(memoryTypeIndex, this.largestBlock, pNext, asked)));
    }
  }

  allocate(request: AllocationRequest): Allocation {
    const { arena, slot } = this.#reserve(request);
    const mappable = this.#mappable(request);
    const { name } = request.options;
    if (name !== undefined || mappable !== arena.mappable) arena.setOwner(slot, new AliasedResources(name, mappable));
    return new Allocation(arena, slot);
  }

  /** The common case of {@link allocate}: plain bytes that a block has room for. It declines all else, wrong or right. */
  tryShared(size: unknown, alignment: unknown): Allocation | undefined {
    const { shared } = this;
    if (!isCount(size) || !isCount(alignment) || (alignment & (alignment - 1)) !== 0) return undefined;
    if (size > this.#largestShared || shared.closed) return undefined;
    const slot = shared.placement.allocate(size, alignment, this.#otherGranularity);
    return slot === Slot.None ? undefined : new Allocation(shared, slot);
  }

  /** Binds the resource. If this throws, the resource is still the caller's to dispose. */
  allocateAndBind(request: ResourceRequest): void {
    const { resource } = request;
    const sharedBlocks = this.shared.blocks.size;
    const { arena, slot } = this.#reserve(request);
    const suballocation = new Suballocation(arena, slot, request, this.#mappable(request));
    try {
      resource.bindBlock(arena.blockOf(slot), arena.placement.offsetOf(slot), suballocation);
    } catch (error) {
      arena.free(slot);
      if (this.shared.blocks.size > sharedBlocks) this.freeSpares();
      throw error;
    }
    arena.setOwner(slot, suballocation);
  }

  /** The page that a range shares with no other. Bare bytes may come to hold any kind of resource. */
  granularityOf(resource: DeviceResource | undefined): number {
    return resource !== undefined && isLinear(resource.info) ? this.#linearGranularity : this.#otherGranularity;
  }

  spares(): Block[] {
    return this.#spareRegions().map((region) => this.shared.blocks.get(region)!);
  }

  freeSpares(keep?: number): void {
    for (const region of this.#spareRegions(keep)) {
      this.#emptied.splice(this.#emptied.indexOf(region), 1);
      this.shared.removeBlock(region);
    }
  }

  close(): void {
    this.#heaps.lists.delete(this);
    this.#emptied = [];
    this.shared.close();
    this.dedicated.close();
  }

  #mappable({ options: { hostAccess } }: AllocationRequest): boolean {
    return hostAccess === undefined ? this.settings.mappable : hostAccess !== 'none';
  }

  #reserve(request: AllocationRequest): Place {
    if (this.#whyDedicated(request) !== undefined) return this.#reserveDedicated(request);
    if (this.#prefersDedicated(request)) {
      try {
        return this.#reserveDedicated(request);
      } catch (error) {
        if (!isShortage(error)) throw error;
      }
    }
    const slot = this.shared.placement.allocate(request.size, request.alignment, this.granularityOf(request.resource));
    return { arena: this.shared, slot: slot === Slot.None ? this.#reserveInNewBlock(request) : slot };
  }

  /** Why the request cannot share a block, if it cannot. */
  #whyDedicated({ size, resource, options }: AllocationRequest): string | undefined {
    const { exportTypes, allocateFlags } = this.settings;
    if (resource?.requirements.requiresDedicatedAllocation)
      return `the driver requires that of such ${resource.info.kind}s`;
    if (options.dedicated === true) return 'it has dedicated: true';
    if (options.priority !== undefined && this.#heaps.device.profile.features.memoryPriority)
      return 'it has a priority';
    if ((options.exportTypes & ~exportTypes) !== 0) return 'it is exportable';
    if (resource !== undefined && (allocateFlagsFor(resource.info) & ~allocateFlags) !== 0)
      return "it has a device address, and the pool's sample has none";
    return size > this.largestBlock ? 'it is larger than blockSize' : undefined;
  }

  #prefersDedicated({ size, resource, options }: AllocationRequest): boolean {
    const gains =
      size > this.#largestShared ||
      resource?.requirements.prefersDedicatedAllocation === true ||
      // A driver commits such memory, and reports on that, for a whole allocation.
      (this.propertyFlags & PROPERTY['lazily-allocated']) !== 0;
    return (
      gains && options.dedicated !== false && this.settings.maxBlocks === Infinity && !this.#heaps.nearAllocationLimit
    );
  }

  #reserveDedicated(request: AllocationRequest): Place {
    const { size, resource, options } = request;
    const { settings, dedicated } = this;
    const exportTypes = settings.exportTypes | options.exportTypes;
    // An importer needs the feature behind each flag, so what a pool did not ask for is not passed on needlessly.
    const inherited = exportTypes === settings.exportTypes;
    const pNext = extendChain(inherited ? settings.pNext : [], {
      exportTypes,
      allocateFlags:
        (inherited || !resource ? settings.allocateFlags : 0) | (resource ? allocateFlagsFor(resource.info) : 0),
      priority: this.#heaps.device.profile.features.memoryPriority ? options.priority : undefined,
      dedicatedTo: resource && isDedicatedTo(resource, options.dedicated, exportTypes) ? resource : undefined,
    });
    const region = dedicated.addBlock(this.#newBlock(size, pNext, request));
    return { arena: dedicated, slot: dedicated.placement.allocateFirst(region, size, 1, 1) };
  }

  #reserveInNewBlock(request: AllocationRequest): number {
    const { size, alignment } = request;
    const { placement } = this.shared;
    const granularity = this.granularityOf(request.resource);
    try {
      return placement.allocateFirst(this.shared.addBlock(this.#newSharedBlock(request)), size, alignment, granularity);
    } catch (error) {
      const slot = placement.search(size, alignment, granularity);
      if (slot === Slot.None) throw error;
      return slot;
    }
  }

  #newSharedBlock(request: AllocationRequest): Block {
    const { blockSize, pNext } = this.settings;
    const grown = blockSize !== undefined || this.#heaps.nearAllocationLimit;
    let size = grown ? this.largestBlock : nextBlockSize(this.shared.bytes, request.size, this.largestBlock);
    for (; ; size = Math.max(Math.floor(size / 2), request.size)) {
      try {
        return this.#newBlock(size, pNext, request);
      } catch (error) {
        if (blockSize !== undefined || size === request.size || !isShortage(error)) throw error;
      }
    }
  }

  #newBlock(size: number, pNext: AllocateChain, request: AllocationRequest): Block {
    const { memoryTypeIndex, blockSize, maxBlocks } = this.settings;
    const fits = (without: number) =>
      this.shared.blocks.size + this.dedicated.blocks.size - without < maxBlocks &&
      this.bytes + size <= (maxBlocks + without) * this.largestBlock;
    if (!fits(this.spares().length))
      throw this.#heaps.shortageError(memoryTypeIndex, describe(request), this.#poolFull(request));
    const asked = size > request.size && blockSize !== undefined ? `the pool's blockSize, ${size} bytes, to hold ` : '';
    const block = this.#heaps.allocate(memoryTypeIndex, size, pNext, asked + describe(request));
    if (!fits(0)) this.freeSpares();
    return block;
  }

  #poolFull(request: AllocationRequest): Shortage {
    const { minBlocks, maxBlocks, algorithm } = this.settings;
    const limit = `the pool may hold ${maxBlocks} x ${this.largestBlock} bytes`;
    const reason = this.#whyDedicated(request);
    let problem: string;
    if (reason === undefined) {
      const advice = algorithm === 'linear' ? 'dispose the oldest or the newest' : 'dispose something, defragment()';
      problem = `${limit}, and has no room in them; ${advice}, or raise maxBlocks or blockSize`;
    } else {
      // The minBlocks are never freed, and dedicated memory cannot use them.
      const fitsOnceEmpty = request.size <= (maxBlocks - minBlocks) * this.largestBlock;
      problem =
        `it needs dedicated memory, because ${reason}. That counts as one block, or by its size as several, and ` +
        `${limit}; ${fitsOnceEmpty ? 'dispose something, or ' : ''}raise maxBlocks`;
    }
    return { code: 'ERR_POOL_FULL', problem };
  }

  /** The block that emptied last is the one to keep: it suits what the program is doing now. */
  #keepAsSpare(region: number): void {
    const emptied = this.#emptied;
    if (emptied.length === 1 && emptied[0] === region) return;
    if (!emptied.includes(region)) emptied.push(region);
    this.freeSpares(region);
  }

  #spareRegions(keep?: number): number[] {
    const { placement, blocks } = this.shared;
    this.#emptied = this.#emptied.filter((region) => placement.isEmpty(region));
    return this.#emptied.filter((region) => region !== keep).slice(0, blocks.size - this.settings.minBlocks);
  }
}

/**
 * Whether memory of a resource's own names it in `VkMemoryDedicatedAllocateInfo`. For a shared linear image that is
 * left out where it can be: see `importBlock` in lib/import/block.ts for what an importer would meet.
 */
function isDedicatedTo(
  { info, requirements }: DeviceResource,
  asked: boolean | undefined,
  exportTypes: number,
): boolean {
  const isSharedLinearImage = exportTypes !== 0 && info.kind === 'image' && isLinear(info);
  return requirements.requiresDedicatedAllocation || (asked ?? !isSharedLinearImage);
}

function isCount(value: unknown): value is number {
  return typeof value === 'number' && (value | 0) === value && value > 0;
}
