import { DMA_BUF } from '../chain/handle-types.js';
import type { Request } from '../chain/request.js';
import type { LogicalDevice } from '../driver/logical-device.js';
import type { ExternalHandle } from '../handles/external-handle.js';
import { inspectPayload } from '../handles/inspect.js';
import { MemoryState } from '../validate/memory-state.js';
import { memoryProperties } from '../vk/generated/enums.js';
import type { MemoryContext, Resource } from './context.js';
import { BlockExports } from './exports.js';
import { BlockMapping } from './mapping.js';

/** One `VkDeviceMemory`. Users hold it through a `DeviceMemory` or a resource; several may share it. */
export class Block extends MemoryState {
  readonly device: LogicalDevice;
  readonly id: number;
  /** The resource that it is dedicated to, if that is one of ours. */
  readonly resource: Resource | undefined;
  /** The queue family that owns its resources between transfers; undefined unless the memory is external. */
  externalQueueFamily: number | undefined = undefined;
  /** The `memoryId` of the descriptor that it was imported with. */
  importedId: string | undefined = undefined;
  /** Set once it has been used through a `DeviceMemory`. Nothing in it may move then. */
  pinned = false;
  readonly #context: MemoryContext;
  readonly #hostVisible: boolean;
  #freed = false;
  #mapping: BlockMapping | undefined;
  #exports: BlockExports | undefined;

  /** Takes over `id`, which was allocated from `request`. */
  constructor(context: MemoryContext, id: number, request: Request, resource: Resource | undefined) {
    const sizedByDriver = request.ignoresSize || request.allocationSize === 0;
    const size = sizedByDriver && resource ? resource.requirements.size : request.allocationSize;
    super(request, context.device.capabilities, size);
    this.#context = context;
    this.device = context.device;
    this.id = id;
    this.resource = resource;
    const hostVisible = (this.propertyFlags & memoryProperties.values['host-visible']) !== 0;
    const oneInstance = (this.deviceMask & (this.deviceMask - 1)) === 0;
    this.#hostVisible = hostVisible && oneInstance && !sizedByDriver;
    context.usage.record(1, this);
  }

  get imported(): boolean {
    return this.importKind !== undefined;
  }

  /** Whether other processes, devices or APIs may use it too. */
  get external(): boolean {
    return this.exportTypes !== 0 || this.imported;
  }

  /** Whether the host can reach its bytes. */
  get mappable(): boolean {
    return this.#hostVisible && (this.importType !== DMA_BUF || (!this.freed && this.mapping.readable));
  }

  /** The dma-buf that it was imported from or has been exported as. It stays the block's. */
  get dmaBuf(): ExternalHandle | undefined {
    return this.#exports?.dmaBuf;
  }

  get freed(): boolean {
    return this.#freed || this.device.disposed;
  }

  /** The host's access to it. */
  get mapping(): BlockMapping {
    return (this.#mapping ??= new BlockMapping(this.#context, this));
  }

  /** Its handles and descriptors. */
  get exports(): BlockExports {
    return (this.#exports ??= new BlockExports(this.#context, this));
  }

  /**
   * Whether both are the same bytes: one block, a block and an import of it, or two imports of one payload. The system
   * does not tell opaque handles apart, so one that was imported with no descriptor is like no other.
   */
  hasPayloadOf(other: Block): boolean {
    if (this === other) return true;
    if (this.dmaBuf && other.dmaBuf)
      return inspectPayload(this.dmaBuf).identity === inspectPayload(other.dmaBuf).identity;
    const [ours, theirs] = [this, other].map((block) => block.importedId ?? block.#exports?.memoryId);
    return ours !== undefined && ours === theirs;
  }

  free(): void {
    if (this.freed) return;
    this.#freed = true;
    this.#context.users.waitUntilUnused(this);
    this.#mapping?.close();
    this.#exports?.close();
    this.device.native.free(this.id);
    this.#context.usage.record(-1, this);
  }
}
