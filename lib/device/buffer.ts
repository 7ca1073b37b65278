import { showMembers } from '../base/inspect.js';
import type { BufferDescription, BufferInfo } from '../vk/create-info.js';
import { bufferUsages, memoryProperties } from '../vk/generated/enums.js';
import type { Block } from './block.js';
import { checkBufferInfo } from './buffer-info.js';
import { readBytes, type Bytes } from './bytes.js';
import type { Context } from './context.js';
import { copy, type Direction, type Piece } from './copy.js';
import { GENERAL } from './image-layout.js';
import { owning } from './ownership.js';
import { readRange, readTarget, writeOffset, type ReadOptions, type WriteOptions } from './range.js';
import { DeviceResource } from './resource.js';
import { STAGING_SIZE, TRANSFERS } from './staging.js';

const USAGE = bufferUsages.values;

/** A `VkBuffer`. */
export class DeviceBuffer extends DeviceResource {
  /** @internal */
  declare readonly info: BufferInfo;

  /** @internal */
  constructor(context: Context, info: BufferInfo, shared?: DeviceBuffer) {
    super(context, info, shared ?? create(context, info));
  }

  /** In bytes, as it was created. */
  get size(): number {
    return this.info.size;
  }

  /** The raw handle, for other native code. It stays vkmem's to destroy, and changes if defragmenting moves the buffer. */
  get handles(): { readonly buffer: bigint } {
    return { buffer: this.reveal() };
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

  /** @internal Whether {@link relocate} could move it now. */
  get movable(): boolean {
    const { block } = this;
    if (this.disposed || this.exposed || block === undefined || block.freed || block.pinned || block.imported)
      return false;
    const isProtected = (block.propertyFlags & memoryProperties.values.protected) !== 0;
    return !isProtected && (this.info.usage & (TRANSFERS | USAGE['shader-device-address'])) === TRANSFERS;
  }

  /**
   * @internal Moves it, with its contents, to a range that the caller has reserved. `commit` is called in the same tick
   * as the move takes effect. Gives false, with nothing changed, if the buffer was used or either place freed meanwhile.
   */
  relocate(target: Block, offset: number, commit: () => void): Promise<boolean> {
    const { context } = this;
    const possible = () => this.movable && !target.freed;
    return context.transfers.enqueue(async () => {
      if (!possible()) return false;
      const { revision } = this;
      const twin = new DeviceBuffer(context, this.info);
      try {
        twin.place(target, offset, undefined);
        await this.#copyOnQueue(twin, target);
        if (!possible() || this.revision !== revision) return false;
        this.swapWith(twin);
        twin.dispose();
        commit();
        return true;
      } finally {
        twin.dispose();
      }
    });
  }

  /** @internal */
  protected prepareForHost(): void {
    // A buffer has no layout.
  }

  #copyOnQueue(twin: DeviceBuffer, target: Block): Promise<void> {
    const source = this.boundBlock();
    const record = (lane: number) => {
      owning(source, lane, this.id, GENERAL, 0, () => {
        owning(target, lane, twin.id, GENERAL, 0, () => {
          this.context.native.copyBuffer(lane, this.id, twin.id, 0, 0, this.size);
        });
      });
    };
    const job = { touches: [this, source, target], deviceMask: source.deviceMask, steps: [{ record }] };
    return this.context.transfers.run({ ...job, check: () => undefined });
  }

  #copy(direction: Direction, offset: number, bytes: Uint8Array): Promise<void> {
    const direct = (block: Block) => {
      if (direction === 'write') this.revision++;
      block.copy(direction, this.offset + offset, bytes);
    };
    return copy(this, direction, bytes, { direct, pieces: () => this.#pieces(direction, offset, bytes.length) });
  }

  *#pieces(direction: Direction, offset: number, total: number): Generator<Piece> {
    const { native } = this.context;
    for (let start = 0; start < total; start += STAGING_SIZE) {
      const size = Math.min(STAGING_SIZE, total - start);
      const record = (block: Block, lane: number, staging: number) => {
        owning(block, lane, this.id, GENERAL, 0, () => {
          if (direction === 'write') native.copyBuffer(lane, staging, this.id, 0, offset + start, size);
          else native.copyBuffer(lane, this.id, staging, offset + start, 0, size);
        });
      };
      yield { start, size, record };
    }
  }
}

showMembers(DeviceBuffer, ['size', 'offset', 'mappable', 'memory']);

function create(context: Context, info: BufferInfo): number {
  context.checkLive();
  checkBufferInfo(context, info);
  return context.native.createBuffer(context.id, info.size, info.usage, info.flags, info.handleTypes);
}
