import { integer, wrongType } from '../base/arguments.js';
import { disposedError, VkmemError } from '../base/errors.js';
import type { MemoryDescriptor } from '../handles/descriptor.js';
import type { ExportedMemory } from '../handles/exported-memory.js';
import { checkBind } from '../validate/check.js';
import type { CreateInfo } from '../vk/create-info.js';
import { memoryProperties, type HandleType } from '../vk/generated/enums.js';
import { refuse, type Block } from './block.js';
import { sizeWithin } from './bytes.js';
import type { Context } from './context.js';
import { DeviceMemory } from './memory.js';
import { results, wholeResult } from './native.js';
import { Views } from './views.js';

/** `VkMemoryRequirements` with `VkMemoryDedicatedRequirements`. */
export interface MemoryRequirements {
  /** In bytes. */
  readonly size: number;
  /** What the offset in its memory must be a multiple of. */
  readonly alignment: number;
  /** One bit for each memory type that can hold the resource. */
  readonly memoryTypeBits: number;
  /** Always true if a dedicated allocation is required. */
  readonly prefersDedicatedAllocation: boolean;
  /** True if the driver, or one of the resource's handle types, demands one. */
  readonly requiresDedicatedAllocation: boolean;
}

/** A part of a memory that resources can be bound to: an allocator's `Allocation`. */
export interface MemoryRange {
  /** The memory that the range lies in. */
  readonly memory: DeviceMemory;
  /** Where it starts there. */
  readonly offset: number;
  /** In bytes. */
  readonly size: number;
  /** @internal Calls `resource.place`, having checked that the resource fits `offset` bytes into the range. */
  house?(resource: DeviceResource, offset: number): void;
}

/** The terms on which a resource sits in memory that an allocator or an import manages. */
export interface Tenancy {
  /** False refuses map(), whatever the memory type. */
  readonly mappable: boolean;
  /** Told once, when the resource has been destroyed and the queue has left it. Not told if the device has closed. */
  release(resource: DeviceResource): void;
}

/** 'sparse-binding', in the flags of both kinds. */
const SPARSE = 1;

/** What buffers and images have in common. */
export abstract class DeviceResource implements Disposable {
  /** @internal */
  declare readonly context: Context;
  /** @internal */
  declare readonly info: CreateInfo;
  /** @internal */
  declare id: number;
  /** @internal */
  declare readonly requirements: MemoryRequirements;
  /** @internal */
  declare block: Block | undefined;
  /** @internal Counts what makes a copy of the contents stale. */
  declare revision: number;
  #offset = 0;
  #memory: DeviceMemory | undefined;
  #tenancy: Tenancy | undefined;
  #views: Views | undefined;
  #revealed: bigint | undefined;
  #disposed = false;
  #exported = false;
  readonly #ownsId: boolean;

  /** @internal `origin` is a native resource that was made just now, or another object whose own is to be shared. */
  protected constructor(context: Context, info: CreateInfo, origin: number | DeviceResource) {
    this.context = context;
    this.info = info;
    this.#ownsId = typeof origin === 'number';
    this.id = typeof origin === 'number' ? origin : origin.id;
    this.requirements = typeof origin === 'number' ? takeRequirements(context, info, origin) : origin.requirements;
    this.block = typeof origin === 'number' ? undefined : origin.block;
    this.revision = 0;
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
    return Object.freeze(this.requirements);
  }

  /** The memory that it is bound to, if any. */
  get memory(): DeviceMemory | undefined {
    return this.#memory ?? this.block?.borrowed;
  }

  /** Where it starts in {@link memory}. */
  get offset(): number {
    return this.#offset;
  }

  /** Whether {@link map} is possible. `write` and `read` work either way. */
  get mappable(): boolean {
    return this.block !== undefined && this.block.mappable && this.#tenancy?.mappable !== false;
  }

  /** True once it, or its owner, has been disposed. */
  get disposed(): boolean {
    return this.#disposed || this.context.disposed;
  }

  /** Binds it, once, to a memory or an allocation, `offset` bytes in. Default: 0. It does not own that memory. */
  bind(memory: DeviceMemory | MemoryRange, offset: number | bigint = 0): void {
    const start = integer(offset, 'offset');
    const block = DeviceMemory.blockOf(memory);
    if (block !== undefined) {
      this.place(block, start, undefined);
      this.#memory = memory as DeviceMemory;
    } else if (typeof (memory as Partial<MemoryRange> | null | undefined)?.house === 'function') {
      (memory as Required<MemoryRange>).house(this, start);
    } else {
      throw wrongType('a DeviceMemory or an Allocation', 'memory', memory);
    }
  }

  /** A window on its bytes, with no copy. Several may be open at once. By default it starts at 0 and reaches to the end. */
  map(offset: number | bigint = 0, size?: number | bigint): ArrayBuffer {
    const start = integer(offset, 'offset', 0, this.size - 1);
    const length = integer(sizeWithin(this.size, start, size), 'size', 1);
    const block = this.boundBlock();
    if (!this.mappable) throw this.#notMappable(block);
    this.prepareForHost();
    this.revision++;
    return (this.#views ??= new Views(block)).open(this.#offset + start, length);
  }

  /** Detaches every window that {@link map} gave. */
  unmap(): void {
    if (!this.disposed) this.#views?.close();
  }

  /** Makes writes through a window visible to the device. Only memory that is not 'host-coherent' needs it. Default: all. */
  flush(offset: number | bigint = 0, size?: number | bigint): void {
    this.#synchronise('flush', integer(offset, 'offset'), size);
  }

  /** Makes the device's writes visible in a window. Only memory that is not 'host-coherent' needs it. Default: all. */
  invalidate(offset: number | bigint = 0, size?: number | bigint): void {
    this.#synchronise('invalidate', integer(offset, 'offset'), size);
  }

  /** A handle of its whole memory, and a descriptor of this part. Default: the platform's opaque type if it has that. */
  export(type?: HandleType): ExportedMemory {
    const block = this.boundBlock();
    const chosen = block.exportType(type, this.info.handleTypes);
    const exported = block.export(chosen, this.#offset, this.size, this.describeForExport());
    this.#exported = true;
    return exported;
  }

  /** Destroys it and detaches its windows. Memory that an allocator or an import gave it goes back. */
  dispose(): void {
    if (this.disposed) return;
    this.#disposed = true;
    this.context.transfers.leave(this);
    this.#views?.close();
    this.#conceal();
    if (this.#ownsId) this.context.native.destroyResource(this.id);
    this.#tenancy?.release(this);
  }

  /** The same as `dispose()`. */
  [Symbol.dispose](): void {
    this.dispose();
  }

  /** @internal Binds it. If this throws, nothing has changed and `tenancy` is not told. */
  place(block: Block, offset: number, tenancy: Tenancy | undefined): void {
    const { context } = this;
    this.checkLive();
    if (block.context !== context) throw wrongDevice('The memory');
    if (block.freed) throw disposedError('DeviceMemory');
    if (context.validate || block.imported) {
      const { info: createInfo, requirements: memoryRequirements } = this;
      const target = {
        owner: this,
        handle: this.#revealed ?? 0n,
        bound: this.block !== undefined,
        createInfo,
        memoryRequirements,
      };
      refuse('bind()', checkBind(target, block, offset));
    }
    context.native.bind(this.id, block.id, offset);
    this.block = block;
    this.#offset = offset;
    this.#tenancy = tenancy;
  }

  /** @internal For a resource that is bound already. */
  lease(tenancy: Tenancy): void {
    this.#tenancy = tenancy;
  }

  /** @internal */
  checkLive(): void {
    if (this.disposed) throw disposedError(this.info.kind);
  }

  /** @internal Throws unless both the resource and its memory are there. */
  boundBlock(): Block {
    this.checkLive();
    const { block } = this;
    if (block === undefined) {
      throw new VkmemError(
        'ERR_NOT_BOUND',
        `This ${this.info.kind} has no memory; bind() it first, or make it with an Allocator`,
      );
    }
    if (block.freed) throw disposedError(`${this.info.kind}'s memory`);
    return block;
  }

  /** @internal Whether something outside vkmem knows where its bytes are. */
  protected get exposed(): boolean {
    return this.#exported || this.#views?.any === true;
  }

  /** @internal Trades native resources, and their places, with an identical one. */
  protected swapWith(other: DeviceResource): void {
    [this.id, other.id] = [other.id, this.id];
    [this.block, other.block] = [other.block, this.block];
    [this.#offset, other.#offset] = [other.#offset, this.#offset];
    this.#views = undefined;
    this.#conceal();
  }

  /** @internal The raw handle, which the device recognises from now on. */
  protected reveal(): bigint {
    this.checkLive();
    this.#revealed ??= this.context.native.resourceHandle(this.id);
    this.context.revealed.set(this.#revealed, this);
    return this.#revealed;
  }

  /** @internal Called before the host gets a window. */
  protected abstract prepareForHost(): void;

  #conceal(): void {
    if (this.#revealed !== undefined) this.context.revealed.delete(this.#revealed);
    this.#revealed = undefined;
  }

  #synchronise(call: 'flush' | 'invalidate', offset: number, size: unknown): void {
    const length = sizeWithin(this.size, offset, size);
    this.boundBlock().synchroniseAnyway(call, this.#offset + offset, length);
  }

  #notMappable(block: Block): VkmemError {
    const reason =
      this.#tenancy?.mappable === false
        ? "it was made without hostAccess; give hostAccess: 'sequential-write' or 'random'"
        : `the host cannot map its memory, of type ${block.memoryTypeIndex} ${memoryProperties.show(block.propertyFlags)}`;
    return new VkmemError(
      'ERR_NOT_MAPPABLE',
      `This ${this.info.kind} cannot be mapped: ${reason}; write() and read() need no mapping`,
    );
  }
}

export function wrongDevice(what: string): VkmemError {
  return new VkmemError('ERR_WRONG_DEVICE', `${what} belongs to another Device; export it there and import it here`);
}

/** Reads what the driver has just said of `id`, and holds it to the specification. Destroys `id` if it throws. */
function takeRequirements(context: Context, info: CreateInfo, id: number): MemoryRequirements {
  const size = wholeResult(0);
  const alignment = wholeResult(1);
  const memoryTypeBits = wholeResult(2);
  const prefers = results[3] === 1;
  const whole = (info.flags & SPARSE) === 0;
  try {
    const requires = whole && (results[4] === 1 || context.isDedicatedOnly(info));
    return {
      size,
      alignment,
      memoryTypeBits,
      prefersDedicatedAllocation: requires || (whole && prefers),
      requiresDedicatedAllocation: requires,
    };
  } catch (error) {
    context.native.destroyResource(id);
    throw error;
  }
}
