/* eslint-disable @typescript-eslint/no-unsafe-enum-comparison -- a slot is a number, and Slot only names the 0 */
import type { AllocateChain } from '../chain/allocate-info.js';
import type { Block } from '../device/block.js';
import type { DeviceResource } from '../device/resource.js';
import { memoryProperties } from '../vk/generated/enums.js';
import { Aliases, Allocation } from './allocation.js';
import { Arena } from './arena.js';
import { largestBlockSize, largestSharedSize, nextBlockSize } from './block-size.js';
import { extendChain } from './chain.js';
import { allocateFlagsFor, describe, isLinear, type Demand, type ResourceDemand } from './demand.js';
import { isShortage, type Heaps, type Hoarder } from './heaps.js';
import { Linear } from './placement/linear.js';
import { Slot } from './placement/placement.js';
import { Tlsf } from './placement/tlsf.js';
import { Tenant } from './tenant.js';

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
  /** For what gives no `hostAccess`. */
  readonly mappable: boolean;
}

interface Place {
  readonly arena: Arena;
  readonly slot: number;
}

const PROPERTY = memoryProperties.values;

/** The memory of one pool, or of one type outside pools. It decides when to share a block, add one and free one. */
export class BlockList implements Hoarder {
  readonly settings: ListSettings;
  readonly heapIndex: number;
  readonly propertyFlags: number;
  readonly largestBlock: number;
  readonly shared: Arena;
  /** Each of its blocks is one range, and ends with it. */
  readonly dedicated: Arena;
  readonly #heaps: Heaps;
  readonly #largestShared: number;
  readonly #linearGrain: number;
  readonly #otherGrain: number;
  /** The shared regions that have been empty. Some may have been used since. */
  #emptied: number[] = [];

  constructor(heaps: Heaps, settings: ListSettings) {
    const { context } = heaps;
    const { memoryTypeIndex, blockSize, mappable } = settings;
    const { heapIndex, propertyFlags } = context.capabilities.memoryTypes[memoryTypeIndex]!;
    this.#heaps = heaps;
    this.settings = settings;
    this.heapIndex = heapIndex;
    this.propertyFlags = propertyFlags;
    this.largestBlock = blockSize ?? largestBlockSize(context, memoryTypeIndex);
    this.#largestShared = blockSize ?? largestSharedSize(this.largestBlock);

    const { nonCoherentAtomSize, bufferImageGranularity } = context.profile.limits;
    const needsFlush =
      (propertyFlags & (PROPERTY['host-visible'] | PROPERTY['host-coherent'])) === PROPERTY['host-visible'];
    this.#linearGrain = needsFlush ? nonCoherentAtomSize : 1;
    this.#otherGrain = Math.max(this.#linearGrain, bufferImageGranularity);

    const placement = settings.algorithm === 'linear' ? new Linear() : new Tlsf();
    this.shared = new Arena(context, placement, mappable, (region) => this.#keepAsSpare(region));
    this.dedicated = new Arena(context, new Linear(), mappable, (region) => this.dedicated.removeBlock(region));
    heaps.hoarders.add(this);
  }

  addMinBlocks(): void {
    const { memoryTypeIndex, minBlocks, pNext } = this.settings;
    for (let count = 1; count <= minBlocks; count++) {
      const asked = `${this.largestBlock} bytes for block ${count} of the pool's ${minBlocks} minBlocks`;
      this.#emptied.push(this.shared.addBlock(this.#heaps.allocate(memoryTypeIndex, this.largestBlock, pNext, asked)));
    }
  }

  allocate(demand: Demand): Allocation {
    const { arena, slot } = this.#reserve(demand);
    const mappable = this.#mappable(demand);
    const { name } = demand.wishes;
    if (name !== undefined || mappable !== arena.mappable) arena.occupy(slot, new Aliases(name, mappable));
    return new Allocation(arena, slot);
  }

  /** The common case of {@link allocate}: plain bytes that a block has room for. It declines all else, wrong or right. */
  tryShared(size: unknown, alignment: unknown): Allocation | undefined {
    const { shared } = this;
    if (!isCount(size) || !isCount(alignment) || (alignment & (alignment - 1)) !== 0) return undefined;
    if (size > this.#largestShared || shared.closed) return undefined;
    const slot = shared.placement.allocate(size, alignment, this.#otherGrain);
    return slot === Slot.None ? undefined : new Allocation(shared, slot);
  }

  /** Binds the resource. If this throws, the resource is still the caller's to dispose. */
  house(demand: ResourceDemand): void {
    const { resource } = demand;
    const sharedBlocks = this.shared.blocks.size;
    const { arena, slot } = this.#reserve(demand);
    const tenant = new Tenant(arena, slot, resource, this.#mappable(demand), demand.wishes.name);
    try {
      resource.place(arena.blockOf(slot), arena.placement.offsetOf(slot), tenant);
    } catch (error) {
      arena.free(slot);
      if (this.shared.blocks.size > sharedBlocks) this.dropSpares();
      throw error;
    }
    arena.occupy(slot, tenant);
  }

  /** The page that a range shares with no other. Bare bytes may come to hold any kind of resource. */
  grainOf(resource: DeviceResource | undefined): number {
    return resource !== undefined && isLinear(resource.info) ? this.#linearGrain : this.#otherGrain;
  }

  spares(): Block[] {
    return this.#spareRegions().map((region) => this.shared.blocks.get(region)!);
  }

  dropSpares(keep?: number): void {
    for (const region of this.#spareRegions(keep)) {
      this.#emptied.splice(this.#emptied.indexOf(region), 1);
      this.shared.removeBlock(region);
    }
  }

  close(): void {
    this.#heaps.hoarders.delete(this);
    this.#emptied = [];
    this.shared.close();
    this.dedicated.close();
  }

  #mappable({ wishes: { hostAccess } }: Demand): boolean {
    return hostAccess === undefined ? this.settings.mappable : hostAccess !== 'none';
  }

  #reserve(demand: Demand): Place {
    if (this.#needsOwn(demand)) return this.#dedicate(demand);
    if (this.#favoursOwn(demand)) {
      try {
        return this.#dedicate(demand);
      } catch (error) {
        if (!isShortage(error)) throw error;
      }
    }
    const slot = this.shared.placement.allocate(demand.size, demand.alignment, this.grainOf(demand.resource));
    return { arena: this.shared, slot: slot === Slot.None ? this.#makeRoom(demand) : slot };
  }

  #needsOwn({ size, resource, wishes }: Demand): boolean {
    const { exportTypes, allocateFlags } = this.settings;
    return (
      wishes.dedicated === true ||
      size > this.largestBlock ||
      (wishes.exportTypes & ~exportTypes) !== 0 ||
      (wishes.priority !== undefined && this.#heaps.context.profile.features.memoryPriority) ||
      (resource !== undefined &&
        (resource.requirements.requiresDedicatedAllocation || (allocateFlagsFor(resource.info) & ~allocateFlags) !== 0))
    );
  }

  #favoursOwn({ size, resource, wishes }: Demand): boolean {
    const gains =
      size > this.#largestShared ||
      resource?.requirements.prefersDedicatedAllocation === true ||
      // A driver commits such memory, and reports on that, for a whole allocation.
      (this.propertyFlags & PROPERTY['lazily-allocated']) !== 0;
    return gains && wishes.dedicated !== false && this.settings.maxBlocks === Infinity && !this.#heaps.scarce;
  }

  #dedicate(demand: Demand): Place {
    const { size, resource, wishes } = demand;
    const { settings, dedicated } = this;
    const exportTypes = settings.exportTypes | wishes.exportTypes;
    // An importer needs the feature behind each flag, so what a pool did not ask for is not passed on needlessly.
    const inherited = exportTypes === settings.exportTypes;
    const pNext = extendChain(inherited ? settings.pNext : [], {
      exportTypes,
      allocateFlags:
        (inherited || !resource ? settings.allocateFlags : 0) | (resource ? allocateFlagsFor(resource.info) : 0),
      priority: this.#heaps.context.profile.features.memoryPriority ? wishes.priority : undefined,
      dedicatedTo:
        wishes.dedicated !== false || resource?.requirements.requiresDedicatedAllocation ? resource : undefined,
    });
    const region = dedicated.addBlock(this.#newBlock(size, pNext, demand));
    return { arena: dedicated, slot: dedicated.placement.allocateFirst(region, size, 1, 1) };
  }

  #makeRoom(demand: Demand): number {
    const { size, alignment } = demand;
    const { placement } = this.shared;
    const grain = this.grainOf(demand.resource);
    try {
      return placement.allocateFirst(this.shared.addBlock(this.#newSharedBlock(demand)), size, alignment, grain);
    } catch (error) {
      const slot = placement.search(size, alignment, grain);
      if (slot === Slot.None) throw error;
      return slot;
    }
  }

  #newSharedBlock(demand: Demand): Block {
    const { blockSize, pNext } = this.settings;
    const grown = blockSize !== undefined || this.#heaps.scarce;
    let size = grown ? this.largestBlock : nextBlockSize(this.shared.bytes, demand.size, this.largestBlock);
    for (; ; size = Math.max(Math.floor(size / 2), demand.size)) {
      try {
        return this.#newBlock(size, pNext, demand);
      } catch (error) {
        if (blockSize !== undefined || size === demand.size || !isShortage(error)) throw error;
      }
    }
  }

  #newBlock(size: number, pNext: AllocateChain, demand: Demand): Block {
    const { memoryTypeIndex, maxBlocks } = this.settings;
    const fits = (without: number) =>
      this.shared.blocks.size + this.dedicated.blocks.size - without < maxBlocks &&
      this.shared.bytes + this.dedicated.bytes + size <= (maxBlocks + without) * this.largestBlock;
    if (!fits(this.spares().length)) {
      const limit = `the pool may hold ${maxBlocks} x ${this.largestBlock} bytes, and has no room in them`;
      const problem = `${limit}; dispose something, defragment(), or raise maxBlocks or blockSize`;
      throw this.#heaps.refusal(memoryTypeIndex, describe(demand), { code: 'ERR_POOL_FULL', problem });
    }
    const block = this.#heaps.allocate(memoryTypeIndex, size, pNext, describe(demand));
    if (!fits(0)) this.dropSpares();
    return block;
  }

  /** The block that emptied last is the one to keep: it suits what the program is doing now. */
  #keepAsSpare(region: number): void {
    const emptied = this.#emptied;
    if (emptied.length === 1 && emptied[0] === region) return;
    if (!emptied.includes(region)) emptied.push(region);
    this.dropSpares(region);
  }

  #spareRegions(keep?: number): number[] {
    const { placement, blocks } = this.shared;
    this.#emptied = this.#emptied.filter((region) => placement.isEmpty(region));
    return this.#emptied.filter((region) => region !== keep).slice(0, blocks.size - this.settings.minBlocks);
  }
}

function isCount(value: unknown): value is number {
  return typeof value === 'number' && (value | 0) === value && value > 0;
}
