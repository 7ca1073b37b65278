import { integer, wrongType } from '../base/arguments.js';
import { sizeWithin } from '../base/bytes.js';
import { disposedError } from '../base/errors.js';
import type { LogicalDevice } from '../driver/logical-device.js';
import type { MemoryDescriptor } from '../handles/descriptor.js';
import type { ExportedMemory } from '../handles/exported-memory.js';
import type { Block } from '../memory/block.js';
import type { CacheCall } from '../memory/mapping.js';
import { DeviceMemory } from '../memory/memory.js';
import type { Views } from '../memory/views.js';
import { GENERAL, withOwnership } from '../queue/barriers.js';
import type { CreateInfo } from '../vk/create-info.js';
import type { HandleType } from '../vk/generated/enums.js';
import { checkBinding, notBoundError, notMappableError } from './binding.js';
import type { ResourceContext } from './context.js';
import { beginHostAccess, type HostAccessOptions, type HostAccessScope } from './host-access.js';
import { requirementsOnceBound, takeRequirements, type MemoryRequirements } from './requirements.js';

/** A part of a memory that resources can be bound to: an allocator's `Allocation`. */
export interface MemoryRange {
  /** The memory that the range lies in. */
  readonly memory: DeviceMemory;
  /** Where it starts there. */
  readonly offset: number;
  /** In bytes. */
  readonly size: number;
  /** @internal Calls `resource.bindBlock`, having checked that the resource fits `offset` bytes into the range. */
  bindResource?(resource: DeviceResource, offset: number): void;
}

/** The allocator or import that gave a resource its memory, and gets it back. */
export interface MemoryOwner {
  /** False refuses map(), whatever the memory type. */
  readonly mappable: boolean;
  /** Told once, when the resource has been destroyed and the queue is done with it. Not told if the device has closed. */
  release(resource: DeviceResource): void;
}

/** What buffers and images have in common. */
export abstract class DeviceResource implements Disposable {
  // Private fields behind getters, so that neither JSON.stringify nor postMessage walks into the device.
  readonly #context: ResourceContext;
  readonly #info: CreateInfo;
  readonly #ownsId: boolean;
  #id: number;
  #requirements: MemoryRequirements;
  #block: Block | undefined;
  #offset = 0;
  #memory: DeviceMemory | undefined;
  #owner: MemoryOwner | undefined;
  #views: Views | undefined;
  #revision = 0;
  #exported = false;
  #disposed = false;

  /** @internal `origin` is a native resource that was made just now, or another object whose own is to be shared. */
  protected constructor(context: ResourceContext, info: CreateInfo, origin: number | DeviceResource) {
    const isNew = typeof origin === 'number';
    this.#context = context;
    this.#info = info;
    this.#ownsId = isNew;
    this.#id = isNew ? origin : origin.#id;
    this.#requirements = isNew ? takeRequirements(context.device, info, origin) : origin.#requirements;
    this.#block = isNew ? undefined : origin.#block;
  }

  /** @internal Unlike `instanceof`, a proxy or a borrowed prototype does not pass. */
  static is(value: unknown): value is DeviceResource {
    return typeof value === 'object' && value !== null && #disposed in value;
  }

  /** How many bytes {@link map} can reach. */
  abstract get size(): number;

  /** @internal What a descriptor says of this resource, which is first made ready for an importer. */
  abstract describeForExport(): NonNullable<MemoryDescriptor['resource']>;

  /** What its memory has to be like. */
  get memoryRequirements(): MemoryRequirements {
    return Object.freeze(this.#requirements);
  }

  /** The memory that it is bound to, if any. */
  get memory(): DeviceMemory | undefined {
    return this.#memory ?? (this.#block && DeviceMemory.borrow(this.#block));
  }

  /** Where it starts in {@link memory}. */
  get offset(): number {
    return this.#offset;
  }

  /** Whether {@link map} is possible. `write` and `read` work either way. */
  get mappable(): boolean {
    return this.#block?.mappable === true && this.#owner?.mappable !== false;
  }

  /** True once it, or its owner, has been disposed. */
  get disposed(): boolean {
    return this.#disposed || this.#context.device.disposed;
  }

  /** Binds it, once, to a memory or an allocation, `offset` bytes in. Default: 0. It does not own that memory. */
  bind(memory: DeviceMemory | MemoryRange, offset: number | bigint = 0): void {
    const start = integer(offset, 'offset');
    const block = DeviceMemory.blockOf(memory);
    if (block !== undefined) {
      this.bindBlock(block, start, undefined);
      this.#memory = memory as DeviceMemory;
    } else if (typeof (memory as Partial<MemoryRange> | null | undefined)?.bindResource === 'function') {
      (memory as Required<MemoryRange>).bindResource(this, start);
    } else {
      throw wrongType('a DeviceMemory or an Allocation', 'memory', memory);
    }
  }

  /** An ArrayBuffer over its bytes, with no copy. Several may be open at once. By default it starts at 0 and reaches to the end. */
  map(offset: number | bigint = 0, size?: number | bigint): ArrayBuffer {
    const start = integer(offset, 'offset', 0, this.size - 1);
    const length = integer(sizeWithin(this.size, start, size), 'size', 1);
    const block = this.boundBlock();
    if (!this.mappable) throw notMappableError(this, block, this.#owner?.mappable !== false);
    this.prepareForHost();
    this.#revision++;
    return (this.#views ??= block.mapping.createViews()).open(this.#offset + start, length);
  }

  /** Detaches every ArrayBuffer that {@link map} gave. */
  unmap(): void {
    if (!this.disposed) this.#views?.close();
  }

  /**
   * Waits, as `read` or `write` would, until the bytes from {@link map} may be touched. Dispose of the result when done
   * with them. This does the work of {@link invalidate} and {@link flush} too.
   */
  beginHostAccess(options: HostAccessOptions = {}): Promise<HostAccessScope> {
    return beginHostAccess(this.#context.queue, this, options);
  }

  /** Makes writes through {@link map} visible to the device. Only memory that is not 'host-coherent' needs it. Default: all. */
  flush(offset: number | bigint = 0, size?: number | bigint): void {
    this.#synchronise('flush', integer(offset, 'offset'), size);
  }

  /** Makes the device's writes visible through {@link map}. Only memory that is not 'host-coherent' needs it. Default: all. */
  invalidate(offset: number | bigint = 0, size?: number | bigint): void {
    this.#synchronise('invalidate', integer(offset, 'offset'), size);
  }

  /** A handle of its whole memory, and a descriptor of this part. Default: the platform's opaque type if it has that. */
  export(type?: HandleType): ExportedMemory {
    const { exports } = this.boundBlock();
    const chosen = exports.handleType(type, this.#info.handleTypes);
    const exported = exports.range(chosen, this.#offset, this.size, this.describeForExport());
    this.#exported = true;
    return exported;
  }

  /** Destroys it and detaches its mapped ArrayBuffers. Memory that an allocator or an import gave it goes back. */
  dispose(): void {
    if (this.disposed) return;
    this.#disposed = true;
    const { device, queue, rawHandles } = this.#context;
    queue.waitUntilUnused(this);
    this.#views?.close();
    rawHandles.forgetRawHandle(this);
    if (this.#ownsId) device.native.destroyResource(this.#id);
    this.#owner?.release(this);
  }

  /** The same as `dispose()`. */
  [Symbol.dispose](): void {
    this.dispose();
  }

  /** @internal */
  get context(): ResourceContext {
    return this.#context;
  }

  /** @internal */
  get device(): LogicalDevice {
    return this.#context.device;
  }

  /** @internal What it is to its user. An image may be held in a buffer, which `info` then describes. */
  get kind(): CreateInfo['kind'] {
    return this.#info.kind;
  }

  /** @internal */
  get info(): CreateInfo {
    return this.#info;
  }

  /** @internal The addon's id of the `VkBuffer` or `VkImage`. */
  get id(): number {
    return this.#id;
  }

  /** @internal */
  get requirements(): MemoryRequirements {
    return this.#requirements;
  }

  /** @internal */
  get block(): Block | undefined {
    return this.#block;
  }

  /** @internal Its block, and any others that hold planes of it. Throws as `boundBlock` does. */
  get blocks(): readonly Block[] {
    return [this.boundBlock()];
  }

  /** @internal Counts what makes a copy of the contents stale. */
  get revision(): number {
    return this.#revision;
  }

  /** @internal Whether something outside vkmem knows where its bytes are. */
  get exposed(): boolean {
    return this.#exported || this.#views?.any === true;
  }

  /** @internal If this throws, nothing has changed and `owner` is not told. */
  bindBlock(block: Block, offset: number, owner: MemoryOwner | undefined): void {
    const { device, rawHandles } = this.#context;
    this.checkLive();
    const target = {
      owner: this,
      handle: rawHandles.knownHandle(this) ?? 0n,
      bound: this.#block !== undefined,
      createInfo: this.#info,
      memoryRequirements: this.#requirements,
    };
    checkBinding(device, target, block, offset);
    device.native.bind(this.#id, block.id, offset);
    this.#requirements = requirementsOnceBound(device, this.#info, this.#id) ?? this.#requirements;
    this.#block = block;
    this.#offset = offset;
    this.#owner = owner;
  }

  /** @internal Binds each plane of a disjoint image to the start of a block that is known to suit it. */
  bindPlanes(blocks: readonly Block[]): void {
    this.device.native.bindPlanes(
      this.#id,
      blocks.map(({ id }) => id),
    );
    this.#block = blocks[0];
  }

  /** @internal For a resource that is bound already. */
  setOwner(owner: MemoryOwner): void {
    this.#owner = owner;
  }

  /** @internal */
  checkLive(): void {
    if (this.disposed) throw disposedError(this.kind);
  }

  /** @internal Throws unless both the resource and its memory are there. */
  boundBlock(): Block {
    this.checkLive();
    if (this.#block === undefined) throw notBoundError(this.#info);
    if (this.#block.freed) throw disposedError(`${this.kind}'s memory`);
    return this.#block;
  }

  /** @internal */
  markModified(): void {
    this.#revision++;
  }

  /** @internal Records `commands`, which use it, with its barriers around them. */
  recordUse(slot: number, commands?: () => void): void {
    withOwnership(this.boundBlock(), slot, this.#id, GENERAL, 0, commands);
  }

  /** @internal Called once the queue has accepted what {@link recordUse} recorded. */
  markSubmitted(): void {
    // A buffer has no layout to keep track of.
  }

  /** @internal Trades native resources, and their places, with an identical one. */
  swapWith(other: DeviceResource): void {
    [this.#id, other.#id] = [other.#id, this.#id];
    [this.#block, other.#block] = [other.#block, this.#block];
    [this.#offset, other.#offset] = [other.#offset, this.#offset];
    this.#views = undefined;
    this.#context.rawHandles.forgetRawHandle(this);
  }

  /** @internal Called before the host maps it. */
  protected abstract prepareForHost(): void;

  /** Unlike a memory's, these calls must not depend on whether a neighbour has the block mapped. */
  #synchronise(call: CacheCall, offset: number, size: unknown): void {
    const length = sizeWithin(this.size, offset, size);
    const block = this.boundBlock();
    if (block.mappable) block.mapping.synchronise(call, this.#offset + offset, length);
  }
}
