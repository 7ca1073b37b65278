import { readBytes, type Bytes } from '../base/bytes.js';
import { showMembers } from '../base/inspect.js';
import type { LogicalDevice } from '../driver/logical-device.js';
import type { Block } from '../memory/block.js';
import type { Direction } from '../memory/mapping.js';
import { GENERAL, withOwnership } from '../queue/barriers.js';
import { STAGING_SIZE } from '../queue/staging.js';
import type { BufferDescription, BufferInfo } from '../vk/create-info.js';
import { checkBufferInfo } from './buffer-info.js';
import type { ResourceContext } from './context.js';
import { readRange, readTarget, writeOffset, type ReadOptions, type WriteOptions } from './range.js';
import { DeviceResource } from './resource.js';
import { copy, type Piece } from './transfer.js';

/** A `VkBuffer`. */
export class DeviceBuffer extends DeviceResource {
  /** @internal */
  constructor(context: ResourceContext, info: BufferInfo, shared?: DeviceBuffer) {
    super(context, info, shared ?? create(context.device, info));
  }

  /** @internal */
  override get info(): BufferInfo {
    return super.info as BufferInfo;
  }

  /** In bytes, as it was created. */
  get size(): number {
    return this.info.size;
  }

  /** The raw handle, for other native code. It stays vkmem's to destroy, and changes if defragmenting moves the buffer. */
  get handles(): { readonly buffer: bigint } {
    return { buffer: this.context.rawHandles.rawHandle(this) };
  }

  /**
   * Copies `data` to `offset` (default 0), directly where the host can see the memory and otherwise through the queue.
   * Leave `data` alone until the promise settles. From then on any process that shares the buffer can read the bytes.
   */
  async write(data: Bytes, offset?: number | bigint | WriteOptions): Promise<void> {
    const range = readRange(offset, undefined, ['offset']);
    const bytes = readBytes(data, 'data');
    await this.#copy('write', writeOffset(range, bytes, this.size), bytes);
  }

  /** Copies `size` bytes (default: to the end) from `offset` (default 0), in the same ways as {@link write}. */
  async read(offset?: number | bigint | ReadOptions, size?: number | bigint): Promise<Uint8Array> {
    const [start, bytes] = readTarget(readRange(offset, size, ['offset', 'size', 'into']), this.size);
    await this.#copy('read', start, bytes);
    return bytes;
  }

  /** @internal */
  describeForExport(): BufferDescription {
    return { ...this.info };
  }

  /** @internal */
  protected prepareForHost(): void {
    // A buffer has no layout.
  }

  #copy(direction: Direction, offset: number, bytes: Uint8Array): Promise<void> {
    const direct = (block: Block) => {
      if (direction === 'write') this.markModified();
      block.mapping.copy(direction, this.offset + offset, bytes);
    };
    return copy(this, direction, bytes, { direct, pieces: () => this.#pieces(direction, offset, bytes.length) });
  }

  *#pieces(direction: Direction, offset: number, total: number): Generator<Piece> {
    const { native } = this.device;
    for (let start = 0; start < total; start += STAGING_SIZE) {
      const size = Math.min(STAGING_SIZE, total - start);
      const record = (block: Block, slot: number, staging: number) => {
        withOwnership(block, slot, this.id, GENERAL, 0, () => {
          if (direction === 'write') native.copyBuffer(slot, staging, this.id, 0, offset + start, size);
          else native.copyBuffer(slot, this.id, staging, offset + start, 0, size);
        });
      };
      yield { start, size, record };
    }
  }
}

showMembers(DeviceBuffer, ['size', 'offset', 'mappable', 'memory']);

function create(device: LogicalDevice, info: BufferInfo): number {
  device.checkLive();
  checkBufferInfo(device, info);
  return device.native.createBuffer(device.id, info.size, info.usage, info.flags, info.handleTypes);
}
