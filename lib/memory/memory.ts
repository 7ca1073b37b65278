import { integer } from '../base/arguments.js';
import { disposedError, throwIfViolated, VkmemError } from '../base/errors.js';
import { showMembers } from '../base/inspect.js';
import { DMA_BUF } from '../chain/handle-types.js';
import type { ExportedMemory } from '../handles/exported-memory.js';
import type { ExternalHandle } from '../handles/external-handle.js';
import { checkMap, checkRange } from '../validate/check.js';
import type { HandleType } from '../vk/generated/enums.js';
import type { Block } from './block.js';
import { UNMAPPABLE_DMA_BUF, type CacheCall } from './mapping.js';
import type { Views } from './views.js';

const borrowed = new WeakMap<Block, DeviceMemory>();

/**
 * A `VkDeviceMemory`. One from `allocateMemory` or `importMemory` belongs to the caller. The `memory` of a resource that
 * an allocator or an import placed is borrowed: disposing it does nothing, and it ends when its owner frees it.
 */
export class DeviceMemory implements Disposable {
  readonly #block: Block;
  /** Undefined if the memory is borrowed. */
  readonly #release: (() => void) | undefined;
  #views: Views | undefined;
  #disposed = false;

  /** @internal */
  constructor(block: Block, release: (() => void) | undefined) {
    this.#block = block;
    this.#release = release;
  }

  /** @internal The one object through which callers borrow a block that an allocator or an import owns. */
  static borrow(block: Block): DeviceMemory {
    let memory = borrowed.get(block);
    if (memory === undefined) borrowed.set(block, (memory = new DeviceMemory(block, undefined)));
    return memory;
  }

  /** @internal The block behind `value`, for a use that the block's owner does not see. */
  static blockOf(value: unknown): Block | undefined {
    if (typeof value !== 'object' || value === null || !(#block in value)) return undefined;
    return value.#live();
  }

  /** In bytes. */
  get size(): number {
    return this.#block.size;
  }

  /** An index into the profile's `memoryTypes`. */
  get memoryTypeIndex(): number {
    return this.#block.memoryTypeIndex;
  }

  /** The physical devices that hold an instance of it, whether or not the allocation named them. */
  get deviceMask(): number {
    return this.#block.deviceMask;
  }

  /** Whether an import made it. */
  get imported(): boolean {
    return this.#block.imported;
  }

  /** The raw handle, for other native code. It stays vkmem's to free. */
  get handles(): { readonly memory: bigint } {
    const block = this.#live();
    return { memory: block.device.native.memoryHandle(block.id) };
  }

  /** True once it, or its owner, has been disposed. */
  get disposed(): boolean {
    return this.#disposed || this.#block.freed;
  }

  /**
   * An ArrayBuffer over the memory, with no copy. Several may be open at once. By default it starts at 0 and reaches to the end.
   * Memory that is not 'host-coherent' also needs {@link flush} and {@link invalidate}.
   */
  map(offset: number | bigint = 0, size?: number | bigint): ArrayBuffer {
    const start = integer(offset, 'offset');
    const length = optionalSize(size);
    const block = this.#live();
    // These rules, unlike those of allocating, are checked with `validate: false` too: they guard JavaScript's memory.
    throwIfViolated('map()', checkMap(block, start, length));
    if (!block.mappable) {
      const reason = block.importType === DMA_BUF ? UNMAPPABLE_DMA_BUF : 'only the driver knows its size';
      throw new VkmemError(
        'ERR_NOT_MAPPABLE',
        `This memory cannot be mapped: ${reason}; use write() and read() on its resource`,
      );
    }
    return (this.#views ??= block.mapping.createViews()).open(start, length ?? block.size - start);
  }

  /** Detaches every ArrayBuffer that {@link map} gave. */
  unmap(): void {
    if (!this.disposed) this.#views?.close();
  }

  /** Makes the host's writes to a range visible to the device. It is rounded out to `nonCoherentAtomSize`. Default: all. */
  flush(offset: number | bigint = 0, size?: number | bigint): void {
    this.#synchronise('flush', offset, size);
  }

  /** Makes the device's writes to a range visible to the host. It is rounded like that of {@link flush}. Default: all. */
  invalidate(offset: number | bigint = 0, size?: number | bigint): void {
    this.#synchronise('invalidate', offset, size);
  }

  /** A handle that belongs to the caller. Default: the platform's opaque type, or else the first that it was allocated for. */
  exportHandle(type?: HandleType): ExternalHandle {
    const { exports } = this.#live();
    return exports.handle(exports.handleType(type));
  }

  /** The same handle, with a descriptor of the whole memory. */
  export(type?: HandleType): ExportedMemory {
    const { exports, size, resource } = this.#live();
    return exports.range(exports.handleType(type), 0, size, resource?.describeForExport() ?? null);
  }

  /** Frees the memory and detaches its mapped ArrayBuffers. Resources bound to it can then only be disposed. */
  dispose(): void {
    if (this.#release === undefined || this.disposed) return;
    this.#disposed = true;
    this.#views?.close();
    this.#release();
  }

  /** The same as `dispose()`. */
  [Symbol.dispose](): void {
    this.dispose();
  }

  #synchronise(call: CacheCall, offset: unknown, size: unknown): void {
    const block = this.#live();
    const start = integer(offset, 'offset');
    const length = optionalSize(size);
    throwIfViolated(`${call}()`, checkRange(block, start, length));
    block.mapping.synchronise(call, start, length ?? block.size - start);
  }

  /** Whoever uses a block directly may rely on where things are in it, so nothing in it moves from then on. */
  #live(): Block {
    if (this.disposed) throw disposedError('DeviceMemory');
    this.#block.pinned = true;
    return this.#block;
  }
}

showMembers(DeviceMemory, ['size', 'memoryTypeIndex', 'deviceMask', 'imported']);

function optionalSize(size: unknown): number | undefined {
  return size === undefined ? undefined : integer(size, 'size');
}
