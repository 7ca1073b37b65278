import type { Block } from '../device/block.js';
import type { Context } from '../device/context.js';
import type { DeviceResource } from '../device/resource.js';
import { ordinalOf, type Placement } from './placement/placement.js';

/** What is known of a range besides its place. A bare allocation with no name and no resource needs none. */
export interface Occupant {
  readonly name: string | undefined;
  /** The resource that owns the range, if one does. */
  readonly resource: DeviceResource | undefined;
  /** Disposes the resources in the range. */
  evict(): void;
}

/** Some blocks, and the ranges in them. Each block is a region of the placement. */
export class Arena {
  readonly context: Context;
  readonly placement: Placement;
  /** Whether resources may be mapped in a range whose occupant does not say. */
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
  readonly #occupants: (Occupant | undefined)[] = [];
  readonly #onEmpty: (region: number) => void;
  #closed = false;

  constructor(context: Context, placement: Placement, mappable: boolean, onEmpty: (region: number) => void) {
    this.context = context;
    this.placement = placement;
    this.mappable = mappable;
    this.#onEmpty = onEmpty;
  }

  get closed(): boolean {
    return this.#closed || this.context.disposed;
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

  occupantOf(slot: number): Occupant | undefined {
    return this.#occupants.length === 0 ? undefined : this.#occupants[ordinalOf(slot)];
  }

  occupy(slot: number, occupant: Occupant): void {
    const index = ordinalOf(slot);
    // A store far past the end would turn the array into a hash table.
    while (this.#occupants.length < index) this.#occupants.push(undefined);
    this.#occupants[index] = occupant;
  }

  free(slot: number): void {
    if (this.occupantOf(slot) !== undefined) this.#occupants[ordinalOf(slot)] = undefined;
    const emptied = this.placement.free(slot);
    if (emptied >= 0 && !this.closed) this.#onEmpty(emptied);
  }

  /** Disposes every resource, then frees every block. */
  close(): void {
    this.#closed = true;
    for (const occupant of this.#occupants.splice(0)) occupant?.evict();
    for (const block of this.blocks.values()) block.free();
    this.blocks.clear();
  }
}
