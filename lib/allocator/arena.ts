import type { LogicalDevice } from '../driver/logical-device.js';
import type { Block } from '../memory/block.js';
import type { DeviceResource } from '../resource/resource.js';
import { ordinalOf, type Placement } from './placement/placement.js';

/** What is known of a range besides its place. A bare allocation with no name and no resource needs none. */
export interface RangeOwner {
  readonly name: string | undefined;
  /** The resource that owns the range, if one does. */
  readonly resource: DeviceResource | undefined;
  /** Disposes the resources in the range. */
  disposeResources(): void;
}

/** Some blocks, and the ranges in them. Each block is a region of the placement. */
export class Arena {
  readonly device: LogicalDevice;
  readonly placement: Placement;
  /** Whether resources may be mapped in a range whose owner does not say. */
  readonly mappable: boolean;
  /** By region, oldest first. */
  readonly blocks = new Map<number, Block>();
  /** The size of all blocks. */
  bytes = 0;
  /** All that was ever given back. */
  readonly freed = { blocks: 0, bytes: 0 };
  /** The same blocks: a lookup in the map costs more than placing a range does. */
  readonly #byRegion: (Block | undefined)[] = [];
  /** By the ordinal of a slot. */
  readonly #owners: (RangeOwner | undefined)[] = [];
  readonly #onEmpty: (region: number) => void;
  #closed = false;

  constructor(device: LogicalDevice, placement: Placement, mappable: boolean, onEmpty: (region: number) => void) {
    this.device = device;
    this.placement = placement;
    this.mappable = mappable;
    this.#onEmpty = onEmpty;
  }

  get closed(): boolean {
    return this.#closed || this.device.disposed;
  }

  addBlock(block: Block): number {
    const region = this.placement.addRegion(block.size);
    this.blocks.set(region, block);
    this.#byRegion[region] = block;
    this.bytes += block.size;
    return region;
  }

  /** The region must be empty. */
  removeBlock(region: number): void {
    const block = this.blocks.get(region)!;
    this.blocks.delete(region);
    this.#byRegion[region] = undefined;
    this.placement.removeRegion(region);
    this.bytes -= block.size;
    this.freed.blocks++;
    this.freed.bytes += block.size;
    block.free();
  }

  blockOf(slot: number): Block {
    return this.#byRegion[this.placement.regionOf(slot)]!;
  }

  ownerOf(slot: number): RangeOwner | undefined {
    return this.#owners.length === 0 ? undefined : this.#owners[ordinalOf(slot)];
  }

  setOwner(slot: number, owner: RangeOwner): void {
    const index = ordinalOf(slot);
    // A store far past the end would turn the array into a hash table.
    while (this.#owners.length < index) this.#owners.push(undefined);
    this.#owners[index] = owner;
  }

  free(slot: number): void {
    if (this.ownerOf(slot) !== undefined) this.#owners[ordinalOf(slot)] = undefined;
    const emptied = this.placement.free(slot);
    if (emptied >= 0 && !this.closed) this.#onEmpty(emptied);
  }

  /** Disposes every resource, then frees every block. */
  close(): void {
    this.#closed = true;
    for (const owner of this.#owners.splice(0)) owner?.disposeResources();
    for (const block of this.blocks.values()) block.free();
    this.blocks.clear();
  }
}
