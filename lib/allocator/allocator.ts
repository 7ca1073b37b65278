import { wrongType } from '../base/arguments.js';
import { disposedError } from '../base/errors.js';
import { Device } from '../device/device.js';
import type { LogicalDevice } from '../driver/logical-device.js';
import type { DeviceBuffer } from '../resource/buffer.js';
import type { ResourceContext } from '../resource/context.js';
import type { DeviceImage } from '../resource/image/image.js';
import type { DeviceResource } from '../resource/resource.js';
import type { CreateInfo } from '../vk/create-info.js';
import type { Allocation } from './allocation.js';
import { BlockList } from './block-list.js';
import type { HeapBudget } from './budget.js';
import { Defragmenter, type DefragmentOptions, type DefragmentResult } from './defragment.js';
import { Heaps, isShortage, type AllocatorOptions } from './heaps.js';
import { MemoryTypeSelector } from './memory-type-selector.js';
import { isPlain, type AllocationOptions, type PlacedBufferOptions, type PlacedImageOptions } from './options.js';
import { defaultSettings, readPoolOptions, type PoolOptions } from './pool-options.js';
import { Pool } from './pool.js';
import { bytesRequest, resourceRequest, type AllocationRequest, type ResourceRequest } from './request.js';
import { dump } from './statistics/dump.js';
import { snapshot, type ListSnapshot } from './statistics/snapshot.js';
import { allocatorStats, type AllocatorStats } from './statistics/stats.js';

// Not closures, which would be garbage on every call.
const allocateIn = (list: BlockList, request: AllocationRequest) => list.allocate(request);
const bindIn = (list: BlockList, request: ResourceRequest) => list.allocateAndBind(request);

/** Chooses memory types and packs resources into blocks. It owns all that it makes, and is owned by its device. */
export class Allocator implements Disposable {
  readonly #device: LogicalDevice;
  readonly #resources: ResourceContext;
  readonly #heaps: Heaps;
  readonly #selector: MemoryTypeSelector;
  /** By memory type, made on first use. */
  readonly #defaults = new Map<number, BlockList>();
  /** The lists of the live pools, with their names. */
  readonly #pools = new Map<BlockList, string | undefined>();
  readonly #defragmenter = new Defragmenter();
  /** The first choice for `allocate()` with no placement options. */
  #plainList: BlockList | undefined;
  #disposed = false;

  /** Allocates nothing until asked to. */
  constructor(device: Device, options: AllocatorOptions = {}) {
    if (!(device instanceof Device)) throw wrongType('a Device', 'device', device);
    ({ device: this.#device, resources: this.#resources } = device.parts);
    this.#heaps = new Heaps(device.parts.memory, options);
    this.#device.checkLive();
    this.#selector = new MemoryTypeSelector(this.#resources);
  }

  /** True once it, or its device, has been disposed. */
  get disposed(): boolean {
    return this.#disposed || this.#device.disposed;
  }

  /** A buffer that is bound to memory. Disposing it gives the memory back. */
  createBuffer(options: PlacedBufferOptions): DeviceBuffer {
    return this.#create('buffer', options) as DeviceBuffer;
  }

  /** An image that is bound to memory. Disposing it gives the memory back. */
  createImage(options: PlacedImageOptions): DeviceImage {
    return this.#create('image', options) as DeviceImage;
  }

  /** Bytes with no resource: for resources that alias each other, or that other native code makes. */
  allocate(options: AllocationOptions): Allocation {
    if (!isPlain(options)) return this.#allocate(options);
    const { size, alignment = 1 } = options;
    return (
      (this.#plainList ??= this.#findPlainList()).tryShared(size, alignment) ?? this.#allocate({ size, alignment })
    );
  }

  /** Blocks with settings of their own, and the only way to pack exportable resources together. */
  createPool(options: PoolOptions): Pool {
    this.#checkLive();
    const settings = readPoolOptions(this.#heaps, this.#resources, this.#selector, options);
    this.#checkLive();
    const list = new BlockList(this.#heaps, settings);
    try {
      list.addMinBlocks();
    } catch (error) {
      list.close();
      throw error;
    }
    this.#pools.set(list, settings.name);
    return new Pool(this.#resources, this.#defragmenter, list, settings.name, () => this.#pools.delete(list));
  }

  /** By heap index: what this process uses and may use. The driver is asked anew each time. */
  budget(): HeapBudget[] {
    this.#checkLive();
    return this.#heaps.budget();
  }

  /** What it holds now. It takes time in proportion to the number of allocations. */
  stats(): AllocatorStats {
    return allocatorStats(this.#device.profile, ...this.#snapshot());
  }

  /** Every block and allocation as JSON text in VMA's format, which `vkmem map` and VMA's viewers draw. */
  dump(): string {
    return dump(this.#device.profile, this.budget(), ...this.#snapshot());
  }

  /**
   * Packs resources together, in pools too, and frees the blocks that are left empty. A moved one keeps its object and
   * its contents, but has a new `VkBuffer` or `VkImage`. What is mapped, exported or has a device address stays, as do
   * allocations and images whose `handles` were read. The allocator can be used meanwhile; the device must not be
   * running other work on its buffers.
   */
  async defragment(options: DefragmentOptions = {}): Promise<DefragmentResult> {
    const result = await this.#defragmenter.run([...this.#defaults.values(), ...this.#pools.keys()], options);
    this.#checkLive();
    return result;
  }

  /** Disposes its pools, resources and allocations, and frees its memory. */
  dispose(): void {
    this.#disposed = true;
    for (const list of [...this.#defaults.values(), ...this.#pools.keys()]) list.close();
    this.#defaults.clear();
    this.#pools.clear();
  }

  /** The same as `dispose()`. */
  [Symbol.dispose](): void {
    this.dispose();
  }

  #checkLive(): void {
    if (this.disposed) throw disposedError('Allocator');
  }

  #snapshot(): [defaults: ListSnapshot[], pools: ListSnapshot[]] {
    this.#checkLive();
    const defaults = [...this.#defaults.values()]
      .map((list) => snapshot(list))
      .filter(({ blocks }) => blocks.length > 0);
    return [defaults, [...this.#pools].map(([list, name]) => snapshot(list, name))];
  }

  #allocate(options: unknown): Allocation {
    return this.#inBestType(bytesRequest(options), allocateIn);
  }

  #findPlainList(): BlockList {
    this.#checkLive();
    return this.#defaultList(this.#selector.typesFor(bytesRequest({ size: 1 }))[0]!);
  }

  #defaultList(type: number): BlockList {
    let list = this.#defaults.get(type);
    if (list === undefined)
      this.#defaults.set(type, (list = new BlockList(this.#heaps, defaultSettings(this.#device, type))));
    return list;
  }

  #create(kind: CreateInfo['kind'], options: unknown): DeviceResource {
    const request = resourceRequest(this.#resources, kind, options, 0);
    try {
      this.#inBestType(request, bindIn);
    } catch (error) {
      request.resource.dispose();
      throw error;
    }
    return request.resource;
  }

  /** If every type fails, the error is that of the best. */
  #inBestType<Request extends AllocationRequest, Result>(
    request: Request,
    place: (list: BlockList, request: Request) => Result,
  ): Result {
    this.#checkLive();
    let shortage: unknown;
    for (const type of this.#selector.typesFor(request)) {
      try {
        return place(this.#defaultList(type), request);
      } catch (error) {
        if (!isShortage(error)) throw error;
        shortage ??= error;
      }
    }
    throw shortage;
  }
}
