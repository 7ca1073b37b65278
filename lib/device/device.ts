import type { AllocateChain, MemoryAllocateInfo } from '../chain/allocate-info.js';
import type { DeviceHandles, LogicalDevice } from '../driver/logical-device.js';
import type { Importable } from '../handles/exported-memory.js';
import type { ImportableSemaphore } from '../handles/exported-semaphore.js';
import { ExternalHandle } from '../handles/external-handle.js';
import { importBareBuffer, type ImportOptions } from '../import/bare-handle.js';
import { importD3DTexture, type D3DTexture } from '../import/d3d-texture.js';
import { importMemory, importResource } from '../import/descriptor.js';
import { importDmaBuf, type ImportableDmaBuf } from '../import/dma-buf.js';
import { allocateHostMemory, importableMemoryTypes } from '../import/foreign.js';
import { allocateBlock, validateInfo } from '../memory/allocate.js';
import { findMemoryType, type MemoryTypeQuery } from '../memory/memory-types.js';
import { DeviceMemory } from '../memory/memory.js';
import type { DeviceUsage } from '../memory/usage.js';
import { readBufferInfo, type BufferOptions } from '../resource/buffer-info.js';
import { DeviceBuffer } from '../resource/buffer.js';
import { createUnboundImage } from '../resource/image/create.js';
import { DeviceImage } from '../resource/image/image.js';
import { readImageOptions, type ImageOptions } from '../resource/image/info.js';
import { drmModifiers, type DrmModifier, type DrmModifierQuery } from '../resource/image/modifiers.js';
import {
  createSemaphore,
  importSemaphore,
  type ImportSemaphoreOptions,
  type SemaphoreOptions,
} from '../sync/create.js';
import type { DeviceSemaphore } from '../sync/semaphore.js';
import type { ValidationResult } from '../validate/check.js';
import type { AllocateFacts } from '../validate/facts.js';
import type { BufferUsage, HandleType, ImageUsage, SemaphoreHandleType } from '../vk/generated/enums.js';
import type { DeviceProfile } from '../vk/profile.js';
import { DeviceParts } from './parts.js';

/** A logical device, from `openDevice` or `adoptDevice`. It owns all that is made or imported on it. */
export class Device implements Disposable {
  readonly #parts: DeviceParts;

  /** @internal */
  constructor(device: LogicalDevice, forceStaging: boolean) {
    this.#parts = new DeviceParts(device, forceStaging);
  }

  /** @internal */
  get parts(): DeviceParts {
    return this.#parts;
  }

  /** What the device has, and what is enabled on it. Frozen. */
  get profile(): DeviceProfile {
    return this.#parts.device.profile;
  }

  /** The raw handles, for other native code. */
  get handles(): DeviceHandles {
    return this.#live().handles;
  }

  /** True once disposed. */
  get disposed(): boolean {
    return this.#parts.device.disposed;
  }

  /** The index of the best memory type. Protected, lazily allocated and AMD device-coherent types come last unless asked for. */
  findMemoryType(query: MemoryTypeQuery = {}): number {
    return findMemoryType(this.#live(), query);
  }

  /** What `allocateMemory` would object to, and which rules it could not judge. Allocates nothing. */
  validate<const Chain extends AllocateChain>(
    info: MemoryAllocateInfo<Chain>,
    facts?: AllocateFacts,
  ): Required<ValidationResult> {
    return validateInfo(this.#parts.memory, info, facts);
  }

  /**
   * Checks the request and calls `vkAllocateMemory`. A handle in the chain stays the caller's. `facts` tells the rules
   * what the device cannot find out, such as the descriptor of an imported handle. Default: none.
   */
  allocateMemory<const Chain extends AllocateChain>(
    info: MemoryAllocateInfo<Chain>,
    facts?: AllocateFacts,
  ): DeviceMemory {
    const block = allocateBlock(this.#parts.memory, info, facts);
    return new DeviceMemory(block, () => block.free());
  }

  /** A buffer with no memory yet. */
  createBuffer(options: BufferOptions): DeviceBuffer {
    return new DeviceBuffer(this.#parts.resources, readBufferInfo(options));
  }

  /** An image with no memory yet. */
  createImage(options: ImageOptions): DeviceImage {
    const { info, modifiers } = readImageOptions(options);
    return new DeviceImage(this.#parts.resources, createUnboundImage(this.#parts.device, info, modifiers));
  }

  /** Each modifier with which the device can share such an image as a dma-buf. It is empty if there is none. */
  drmModifiers(query: DrmModifierQuery): DrmModifier[] {
    return drmModifiers(this.#parts.device, query);
  }

  /** The whole block that a handle opens; the descriptor's `offset` and `size` say which part was meant. */
  importMemory(exported: Importable): DeviceMemory {
    return importMemory(this.#parts, exported);
  }

  /** All of a bare dma-buf, as a buffer. The handle stays the caller's, and may be closed at once. */
  importBuffer(handle: ExternalHandle, options?: ImportOptions<BufferUsage>): DeviceBuffer;
  /** The exporter's buffer, over the same memory. The handle stays the caller's, and may be closed at once. */
  importBuffer(exported: Importable): DeviceBuffer;
  importBuffer(exported: Importable | ExternalHandle, options: ImportOptions<BufferUsage> = {}): DeviceBuffer {
    if (ExternalHandle.is(exported)) return importBareBuffer(this.#parts, exported, options);
    return importResource(this.#parts, exported, 'buffer') as DeviceBuffer;
  }

  /** The exporter's image, over the same memory. The handle stays the caller's, and may be closed at once. */
  importImage(exported: Importable): DeviceImage {
    return importResource(this.#parts, exported, 'image') as DeviceImage;
  }

  /** A frame from a camera, a decoder or a compositor, with no copy. Its fds stay the caller's, and may be closed at once. */
  importDmaBuf(dmaBuf: ImportableDmaBuf, options: ImportOptions<ImageUsage> = {}): DeviceImage {
    return importDmaBuf(this.#parts, dmaBuf, options);
  }

  /** A shared Direct3D texture, with no copy. If it has a keyed mutex, vkmem neither acquires nor releases that. */
  importD3DTexture(texture: D3DTexture, options: ImportOptions<ImageUsage> = {}): DeviceImage {
    return importD3DTexture(this.#parts, texture, options);
  }

  /** A semaphore for the `waitSemaphores` and `signalSemaphores` of transfers. By default it is binary and not exportable. */
  createSemaphore(options: SemaphoreOptions = {}): DeviceSemaphore {
    return createSemaphore(this.#parts.sync, options);
  }

  /**
   * The exporter's semaphore, or one that a 'sync-fd' signals once; every device takes the latter. The handle stays the
   * caller's, and may be closed at once.
   */
  importSemaphore(
    exported: ImportableSemaphore | ExternalHandle<HandleType | SemaphoreHandleType>,
    options: ImportSemaphoreOptions = {},
  ): DeviceSemaphore {
    return importSemaphore(this.#parts.sync, exported, options);
  }

  /**
   * Zeroed host memory for `VkImportMemoryHostPointerInfoEXT`, its address and size rounded up to
   * `minImportedHostPointerAlignment`. It is garbage collected, but not while an import uses it.
   */
  allocateHostMemory(size: number | bigint): Uint8Array<SharedArrayBuffer> {
    return allocateHostMemory(this.#parts.device, size);
  }

  /** The `memoryTypeBits` that can import host memory, a dma-buf or a Direct3D handle. */
  importableMemoryTypes(source: ExternalHandle | ArrayBufferView): number {
    return importableMemoryTypes(this.#parts.device, source);
  }

  /** The memory that is alive on this device now, with imports shown apart. */
  usage(): DeviceUsage {
    this.#live();
    return this.#parts.memory.usage.snapshot();
  }

  /** Destroys all that it owns, then the device unless it was adopted. Exported handles stay valid. */
  dispose(): void {
    this.#parts.close();
  }

  /** The same as `dispose()`. */
  [Symbol.dispose](): void {
    this.dispose();
  }

  #live(): LogicalDevice {
    this.#parts.device.checkLive();
    return this.#parts.device;
  }
}
