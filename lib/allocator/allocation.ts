/* eslint-disable @typescript-eslint/no-unsafe-enum-comparison -- a slot is a number, and Slot only names the 0 */
import { rangeError } from '../base/arguments.js';
import { disposedError } from '../base/errors.js';
import { showMembers } from '../base/inspect.js';
import type { ExportedMemory } from '../handles/exported-memory.js';
import { DeviceMemory } from '../memory/memory.js';
import type { DeviceResource, MemoryOwner, MemoryRange } from '../resource/resource.js';
import type { HandleType } from '../vk/generated/enums.js';
import type { Arena, RangeOwner } from './arena.js';
import { Slot } from './placement/placement.js';

/** The resources that are bound to one allocation. */
export class AliasedResources implements MemoryOwner, RangeOwner {
  readonly resource = undefined;
  readonly name: string | undefined;
  readonly mappable: boolean;
  #resources: Set<DeviceResource> | undefined;

  constructor(name: string | undefined, mappable: boolean) {
    this.name = name;
    this.mappable = mappable;
  }

  add(resource: DeviceResource): void {
    (this.#resources ??= new Set()).add(resource);
  }

  release(resource: DeviceResource): void {
    this.#resources?.delete(resource);
  }

  disposeResources(): void {
    for (const resource of this.#resources ?? []) resource.dispose();
  }
}

/**
 * Bytes from `allocate()`. Any number of buffers and images can `bind()` to it, and so alias each other; they are
 * disposed with it. It is never moved.
 */
export class Allocation implements MemoryRange, Disposable {
  // All else is in the arena's tables, which the garbage collector need not visit.
  readonly #arena: Arena;
  #slot: number;

  /** @internal */
  constructor(arena: Arena, slot: number) {
    this.#arena = arena;
    this.#slot = slot;
  }

  /** The memory that it lies in, which is borrowed. Other allocations may lie there too. */
  get memory(): DeviceMemory {
    return DeviceMemory.borrow(this.#arena.blockOf(this.#live()));
  }

  /** Where it starts in {@link memory}. */
  get offset(): number {
    return this.#arena.placement.offsetOf(this.#live());
  }

  /** In bytes, as was asked for. */
  get size(): number {
    return this.#arena.placement.sizeOf(this.#live());
  }

  /** True once it, or its owner, has been disposed. */
  get disposed(): boolean {
    return this.#slot === Slot.None || this.#arena.closed;
  }

  /**
   * A handle of its whole memory, and a descriptor that has this range as `offset` and `size`, for `importMemory`.
   * Default: the platform's opaque type if it has that.
   */
  export(type?: HandleType): ExportedMemory {
    const { exports } = this.#arena.blockOf(this.#live());
    return exports.range(exports.handleType(type), this.offset, this.size, null);
  }

  /** Disposes the resources that are bound to it, and gives the bytes back. */
  dispose(): void {
    const slot = this.#slot;
    if (slot === Slot.None) return;
    this.#slot = Slot.None;
    this.#arena.ownerOf(slot)?.disposeResources();
    this.#arena.free(slot);
  }

  /** The same as `dispose()`. */
  [Symbol.dispose](): void {
    this.dispose();
  }

  /** @internal */
  bindResource(resource: DeviceResource, offset: number): void {
    const arena = this.#arena;
    const slot = this.#live();
    const { size } = resource.requirements;
    if (size > this.size - offset) {
      throw rangeError(
        `The ${resource.info.kind} requires ${size} bytes from offset ${offset}, but the allocation has ${this.size}; ` +
          'allocate more, or give a lower offset',
      );
    }
    const aliases =
      (arena.ownerOf(slot) as AliasedResources | undefined) ?? new AliasedResources(undefined, arena.mappable);
    resource.bindBlock(arena.blockOf(slot), this.offset + offset, aliases);
    aliases.add(resource);
    arena.setOwner(slot, aliases);
  }

  #live(): number {
    if (this.disposed) throw disposedError('Allocation');
    return this.#slot;
  }
}

showMembers(Allocation, ['size', 'offset', 'memory']);
