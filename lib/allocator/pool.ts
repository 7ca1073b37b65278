import { hasBit } from '../base/bits.js';
import { disposedError, VkmemError } from '../base/errors.js';
import type { DeviceBuffer } from '../resource/buffer.js';
import type { ResourceContext } from '../resource/context.js';
import type { DeviceImage } from '../resource/image/image.js';
import type { DeviceResource } from '../resource/resource.js';
import type { CreateInfo } from '../vk/create-info.js';
import { handleTypes, memoryProperties } from '../vk/generated/enums.js';
import type { Allocation } from './allocation.js';
import type { BlockList } from './block-list.js';
import type { Defragmenter, DefragmentOptions, DefragmentResult } from './defragment.js';
import { isPlain, type AllocationOptions, type PlacedBufferOptions, type PlacedImageOptions } from './options.js';
import { bytesRequest, describe, resourceRequest, type AllocationRequest } from './request.js';
import { snapshot } from './statistics/snapshot.js';
import { poolStats, type PoolStats } from './statistics/stats.js';

/** Blocks of one memory type with settings of their own, from `createPool`. It owns what is made in it. */
export class Pool implements Disposable {
  /** As it was given. */
  readonly name: string | undefined;
  /** The memory type of every block. */
  readonly memoryTypeIndex: number;
  readonly #resources: ResourceContext;
  readonly #defragmenter: Defragmenter;
  readonly #list: BlockList;
  readonly #onDispose: () => void;

  /** @internal */
  constructor(
    resources: ResourceContext,
    defragmenter: Defragmenter,
    list: BlockList,
    name: string | undefined,
    onDispose: () => void,
  ) {
    this.name = name;
    this.memoryTypeIndex = list.settings.memoryTypeIndex;
    this.#resources = resources;
    this.#defragmenter = defragmenter;
    this.#list = list;
    this.#onDispose = onDispose;
  }

  /** True once it, or its owner, has been disposed. */
  get disposed(): boolean {
    return this.#list.shared.closed;
  }

  /** A buffer that is bound to memory of the pool, and exportable if the pool is. */
  createBuffer(options: PlacedBufferOptions): DeviceBuffer {
    return this.#create('buffer', options) as DeviceBuffer;
  }

  /** An image that is bound to memory of the pool, and exportable if the pool is. */
  createImage(options: PlacedImageOptions): DeviceImage {
    return this.#create('image', options) as DeviceImage;
  }

  /** Bytes of the pool, to bind resources to or to use through their memory. */
  allocate(options: AllocationOptions): Allocation {
    if (!isPlain(options)) return this.#allocate(options);
    const { size, alignment = 1 } = options;
    return this.#list.tryShared(size, alignment) ?? this.#allocate({ size, alignment });
  }

  /** What it holds now. It takes time in proportion to the number of allocations. */
  stats(): PoolStats {
    this.#checkLive();
    return poolStats(snapshot(this.#list, this.name));
  }

  /** Does what {@link Allocator.defragment} does, in this pool alone. */
  async defragment(options: DefragmentOptions = {}): Promise<DefragmentResult> {
    const result = await this.#defragmenter.run([this.#list], options);
    this.#checkLive();
    return result;
  }

  /** Disposes all that was made in it, and frees its blocks. */
  dispose(): void {
    this.#list.close();
    this.#onDispose();
  }

  /** The same as `dispose()`. */
  [Symbol.dispose](): void {
    this.dispose();
  }

  #allocate(options: unknown): Allocation {
    const request = bytesRequest(options);
    this.#check(request);
    return this.#list.allocate(request);
  }

  #create(kind: CreateInfo['kind'], options: unknown): DeviceResource {
    const list = this.#list;
    const request = resourceRequest(this.#resources, kind, options, list.settings.exportTypes);
    try {
      this.#check(request);
      list.allocateAndBind(request);
    } catch (error) {
      request.resource.dispose();
      throw error;
    }
    return request.resource;
  }

  #checkLive(): void {
    if (this.disposed) throw disposedError('Pool');
  }

  #check(request: AllocationRequest): void {
    this.#checkLive();
    const { memoryTypeBits = -1, options } = request;
    const { settings, propertyFlags } = this.#list;
    const maps = options.hostAccess !== undefined && options.hostAccess !== 'none';
    const lacking = (options.required | (maps ? memoryProperties.values['host-visible'] : 0)) & ~propertyFlags;
    if (lacking !== 0 || !hasBit(memoryTypeBits, settings.memoryTypeIndex)) throw this.#wrongType(request, lacking);
    if ((options.exportTypes & ~settings.exportTypes) !== 0) throw this.#notExportable(request);
  }

  #wrongType(request: AllocationRequest, lacking: number): VkmemError {
    const reason = lacking
      ? `is not ${memoryProperties.show(lacking)}`
      : `is not among the request's memoryTypeBits, 0b${request.memoryTypeBits!.toString(2)}`;
    const advice = request.resource ? 'make a pool with these options as its sample' : 'use allocator.allocate()';
    return new VkmemError(
      'ERR_NO_MEMORY_TYPE',
      `The pool cannot give ${describe(request)}: its memory type, ${this.memoryTypeIndex}, ${reason}; ${advice}`,
    );
  }

  #notExportable({ options }: AllocationRequest): VkmemError {
    return new VkmemError(
      'ERR_NOT_EXPORTABLE',
      `exportable asks for ${handleTypes.show(options.exportTypes)}, but the pool can export ` +
        `${handleTypes.show(this.#list.settings.exportTypes)}; give that exportable to createPool()`,
    );
  }
}
