import type { MemoryState } from '../validate/memory-state.js';
import { memoryProperties } from '../vk/generated/enums.js';
import type { MemoryContext } from './context.js';
import { Views } from './views.js';

export type Direction = 'write' | 'read';
export type CacheCall = 'flush' | 'invalidate';

/** Why a dma-buf that is not `readable` cannot be mapped. */
export const UNMAPPABLE_DMA_BUF =
  "the driver gives the host no access to this dma-buf, as is usual for another device's";

/** `count` rows of `size` bytes. A pitch is the distance from one row to the next. */
interface RowShape {
  readonly size: number;
  readonly count: number;
  readonly memoryPitch: number;
  readonly arrayPitch: number;
}

type Memory = MemoryState & { readonly id: number; readonly external: boolean };

/** The host's access to one block: mapped ArrayBuffers, direct copies, and flushing what is not coherent. */
export class BlockMapping {
  readonly #context: MemoryContext;
  readonly #block: Memory;
  readonly #coherent: boolean;
  /** Those that have an ArrayBuffer open. */
  readonly #views = new Set<Views>();
  #persistent = false;
  #readable: boolean | undefined;

  constructor(context: MemoryContext, block: Memory) {
    this.#context = context;
    this.#block = block;
    this.#coherent = (block.propertyFlags & memoryProperties.values['host-coherent']) !== 0;
    context.open.add(this);
  }

  /**
   * Whether the host can really reach the bytes, found by mapping them. A host-visible memory type does not promise
   * that of another device's dma-buf: i915 refuses the mapping, and amdgpu and nouveau grant it, then raise SIGBUS at
   * the first touch (ttm_bo_vm_reserve in Linux's ttm_bo_vm.c).
   */
  get readable(): boolean {
    if (this.#readable !== undefined) return this.#readable;
    this.#persistent = this.#readable = Boolean(this.#context.device.native.tryMap(this.#block.id));
    return this.#readable;
  }

  /**
   * On V3DV even vkFreeMemory unmaps every other import of the memory (free_memory in v3dv_device.c). They all have
   * one address, by which the addon can free them together. It would cost other drivers memory, so they do without.
   */
  guardAgainstUnmappingFree(): void {
    if (this.readable) this.#context.device.native.freeWithSameMapping(this.#block.id);
  }

  /** A set of views for one object, which can be closed without those of the others in the block. */
  createViews(): Views {
    // Turnip, Honeykrisp and V3DV keep one uncounted mapping for each kernel object (tu_UnmapMemory2KHR,
    // hk_UnmapMemory2KHR, v3dv_UnmapMemory), so vkUnmapMemory would unmap every other import of this memory too.
    if (this.#block.external) this.#mapPersistently();
    const views: Views = new Views(this.#context.device.native, this.#block.id, () => {
      if (views.any) this.#views.add(views);
      else this.#views.delete(views);
      this.#block.mapped = this.#views.size > 0;
    });
    return views;
  }

  /** Flushes or invalidates the atoms that a range touches. Vulkan wants the memory mapped for that. */
  synchronise(call: CacheCall, offset: number, size: number): void {
    if (this.#coherent) return;
    if (!this.#block.mapped) this.#mapPersistently();
    if (size === 0) return;
    const { native, profile } = this.#context.device;
    const atom = profile.limits.nonCoherentAtomSize;
    const start = offset - (offset % atom);
    const end = Math.min(Math.ceil((offset + size) / atom) * atom, this.#block.size);
    native[call](this.#block.id, start, end - start);
  }

  /** Copies between the host and mappable memory, which stays mapped for the next time. */
  copy(direction: Direction, offset: number, bytes: Uint8Array): void {
    const { native, profile } = this.#context.device;
    const { length } = bytes;
    this.#mapPersistently();
    if (direction === 'read') {
      this.synchronise('invalidate', offset, length);
      native.copyOut(this.#block.id, offset, bytes);
      return;
    }
    // A flush writes whole atoms back, so the rest of the first and the last must not be stale.
    const atom = profile.limits.nonCoherentAtomSize;
    if (offset % atom !== 0) this.synchronise('invalidate', offset, Math.min(length, 1));
    if ((offset + length) % atom !== 0) this.synchronise('invalidate', offset + length - 1, Math.min(length, 1));
    native.copyIn(this.#block.id, offset, bytes);
    this.synchronise('flush', offset, length);
  }

  /** The same for rows, which start at `offset` in the memory and at the start of `bytes`. */
  copyRows(direction: Direction, offset: number, bytes: Uint8Array, rows: RowShape): void {
    const { size, count, memoryPitch, arrayPitch } = rows;
    if (memoryPitch === size && arrayPitch === size) {
      this.copy(direction, offset, bytes.subarray(0, size * count));
    } else if (this.#coherent) {
      this.#mapPersistently();
      const call = direction === 'write' ? 'copyRowsIn' : 'copyRowsOut';
      this.#context.device.native[call](this.#block.id, offset, memoryPitch, bytes, arrayPitch, size, count);
    } else {
      // One at a time, so that what lies between the rows is neither flushed nor invalidated.
      for (let row = 0; row < count; row++)
        this.copy(direction, offset + row * memoryPitch, bytes.subarray(row * arrayPitch, row * arrayPitch + size));
    }
  }

  /** Detaches every ArrayBuffer, before the block is freed. */
  close(): void {
    for (const views of this.#views) views.close();
    this.#context.open.delete(this);
  }

  #mapPersistently(): void {
    if (!this.#persistent) this.#context.device.native.keepMapped(this.#block.id);
    this.#persistent = true;
  }
}
