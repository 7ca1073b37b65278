import type { AllocateChain, MemoryAllocateInfo } from '../chain/allocate-info.js';
import type { Importable } from '../handles/exported-memory.js';
import type { ExternalHandle } from '../handles/external-handle.js';
import type { ValidationResult } from '../validate/check.js';
import type { AllocateFacts } from '../validate/facts.js';
import type { DeviceProfile } from '../vk/profile.js';
import { allocateBlock, validateInfo } from './allocate.js';
import { readBufferInfo, type BufferOptions } from './buffer-info.js';
import { DeviceBuffer } from './buffer.js';
import type { Context, DeviceHandles } from './context.js';
import { allocateHostMemory, importableMemoryTypes } from './foreign.js';
import { readImageInfo, type ImageOptions } from './image-info.js';
import { DeviceImage } from './image.js';
import { importMemory, importResource } from './import.js';
import { findMemoryType, type MemoryTypeQuery } from './memory-types.js';
import { DeviceMemory } from './memory.js';
import type { DeviceUsage } from './usage.js';

/** A logical device, from `openDevice` or `adoptDevice`. It owns all that is made or imported on it. */
export class Device implements Disposable {
  readonly #context: Context;

  /** @internal */
  constructor(context: Context) {
    this.#context = context;
  }

  /** @internal */
  get context(): Context {
    return this.#context;
  }

  /** What the device has, and what is enabled on it. Frozen. */
  get profile(): DeviceProfile {
    return this.#context.profile;
  }

  /** The raw handles, for other native code. */
  get handles(): DeviceHandles {
    return this.#live().handles;
  }

  /** True once disposed. */
  get disposed(): boolean {
    return this.#context.disposed;
  }

  /** The index of the best memory type. Protected, lazily allocated and AMD device-coherent types come last unless asked for. */
  findMemoryType(query: MemoryTypeQuery = {}): number {
    return findMemoryType(this.#live(), query);
  }

  /** What `allocateMemory` would object to, and which rules it could not judge. Allocates nothing. */
  validate<const Chain extends AllocateChain>(
    info: MemoryAllocateInfo<Chain>,
    facts?: AllocateFacts,
  ): ValidationResult {
    return validateInfo(this.#context, info, facts);
  }

  /**
   * Checks the request and calls `vkAllocateMemory`. A handle in the chain stays the caller's. `facts` tells the rules
   * what the device cannot find out, such as the descriptor of an imported handle. Default: none.
   */
  allocateMemory<const Chain extends AllocateChain>(
    info: MemoryAllocateInfo<Chain>,
    facts?: AllocateFacts,
  ): DeviceMemory {
    const block = allocateBlock(this.#context, info, facts);
    return new DeviceMemory(block, block);
  }

  /** A buffer with no memory yet. */
  createBuffer(options: BufferOptions): DeviceBuffer {
    return new DeviceBuffer(this.#context, readBufferInfo(options));
  }

  /** An image with no memory yet. */
  createImage(options: ImageOptions): DeviceImage {
    return new DeviceImage(this.#context, readImageInfo(options));
  }

  /** The whole block that a handle opens; the descriptor's `offset` and `size` say which part was meant. */
  importMemory(exported: Importable): DeviceMemory {
    return importMemory(this.#context, exported);
  }

  /** The exporter's buffer, over the same memory. The handle stays the caller's, and may be closed at once. */
  importBuffer(exported: Importable): DeviceBuffer {
    return importResource(this.#context, exported, 'buffer') as DeviceBuffer;
  }

  /** The exporter's image, over the same memory. The handle stays the caller's, and may be closed at once. */
  importImage(exported: Importable): DeviceImage {
    return importResource(this.#context, exported, 'image') as DeviceImage;
  }

  /**
   * Zeroed host memory for `VkImportMemoryHostPointerInfoEXT`, its address and size rounded up to
   * `minImportedHostPointerAlignment`. It is garbage collected, but not while an import uses it.
   */
  allocateHostMemory(size: number | bigint): Uint8Array<SharedArrayBuffer> {
    return allocateHostMemory(this.#context, size);
  }

  /** The `memoryTypeBits` that can import host memory, a dma-buf or a Direct3D handle. */
  importableMemoryTypes(source: ExternalHandle | ArrayBufferView): number {
    return importableMemoryTypes(this.#context, source);
  }

  /** The memory that is alive on this device now, with imports shown apart. */
  usage(): DeviceUsage {
    return this.#live().ledger.snapshot();
  }

  /** Destroys all that it owns, then the device unless it was adopted. Exported handles stay valid. */
  dispose(): void {
    this.#context.close();
  }

  /** The same as `dispose()`. */
  [Symbol.dispose](): void {
    this.dispose();
  }

  #live(): Context {
    this.#context.checkLive();
    return this.#context;
  }
}
