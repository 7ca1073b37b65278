import type { DeviceResource, Tenancy } from '../device/resource.js';
import type { Arena, Occupant } from './arena.js';

/** A resource's hold on the range that was allocated for it. */
export class Tenant implements Tenancy, Occupant {
  // Declared only: a field's initializer is one more call for each resource.
  declare readonly arena: Arena;
  declare readonly resource: DeviceResource;
  declare readonly mappable: boolean;
  declare readonly name: string | undefined;
  declare slot: number;

  constructor(arena: Arena, slot: number, resource: DeviceResource, mappable: boolean, name: string | undefined) {
    this.arena = arena;
    this.slot = slot;
    this.resource = resource;
    this.mappable = mappable;
    this.name = name;
  }

  /** Called once the resource lies in `slot`. */
  movedTo(slot: number): void {
    const left = this.slot;
    this.arena.occupy((this.slot = slot), this);
    this.arena.free(left);
  }

  release(): void {
    this.arena.free(this.slot);
  }

  evict(): void {
    this.resource.dispose();
  }
}
