import type { DeviceResource, MemoryOwner } from '../resource/resource.js';
import type { Arena, RangeOwner } from './arena.js';
import type { ResourceRequest } from './request.js';

/** The range that was allocated for one resource. */
export class Suballocation implements MemoryOwner, RangeOwner {
  // Declared only: a field's initializer is one more call for each resource.
  declare readonly arena: Arena;
  declare readonly resource: DeviceResource;
  declare readonly mappable: boolean;
  declare readonly name: string | undefined;
  declare readonly alignment: number;
  declare slot: number;

  constructor(arena: Arena, slot: number, request: ResourceRequest, mappable: boolean) {
    this.arena = arena;
    this.slot = slot;
    this.resource = request.resource;
    this.mappable = mappable;
    this.name = request.options.name;
    this.alignment = request.alignment;
  }

  /** Called once the resource lies in `slot`. */
  movedTo(slot: number): void {
    const left = this.slot;
    this.arena.setOwner((this.slot = slot), this);
    this.arena.free(left);
  }

  release(): void {
    this.arena.free(this.slot);
  }

  disposeResources(): void {
    this.resource.dispose();
  }
}
