import { readBytes, type Bytes } from '../base/bytes.js';
import { showMembers } from '../base/inspect.js';
import type { LogicalDevice } from '../driver/logical-device.js';
import type { Direction } from '../memory/mapping.js';
import { STAGING_SIZE, type Staging } from '../queue/staging.js';
import type { Step } from '../queue/transfer-queue.js';
import { SYNC_KEYS } from '../sync/options.js';
import type { SyncRequest } from '../sync/synchronization.js';
import type { BufferDescription, BufferInfo } from '../vk/create-info.js';
import { checkBufferInfo } from './buffer-info.js';
import type { ResourceContext } from './context.js';
import { copyTo, type CopyOptions } from './copy.js';
import { readRange, readTarget, writeOffset, type ReadOptions, type WriteOptions } from './range.js';
import { DeviceResource } from './resource.js';
import { hostTransfer } from './transfer.js';

const WRITE_KEYS = ['offset', ...SYNC_KEYS] as const;
const READ_KEYS = [...WRITE_KEYS, 'size', 'into'] as const;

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
    const range = readRange(offset, undefined, WRITE_KEYS);
    const bytes = readBytes(data, 'data');
    await this.#copy('write', writeOffset(range, bytes, this.size), bytes, range.sync);
  }

  /** Copies `size` bytes (default: to the end) from `offset` (default 0), in the same ways as {@link write}. */
  async read(offset?: number | bigint | ReadOptions<ArrayBufferView>, size?: number | bigint): Promise<Uint8Array> {
    const range = readRange(offset, size, READ_KEYS);
    const [start, bytes] = readTarget(range, this.size);
    await this.#copy('read', start, bytes, range.sync);
    return bytes;
  }

  /** Copies bytes on the device: by default all of them to the start of a buffer, or as many as an image's texels take. */
  async copyTo(target: DeviceResource, options: CopyOptions = {}): Promise<void> {
    await copyTo(this, target, options);
  }

  /** @internal */
  describeForExport(): BufferDescription {
    return { ...this.info };
  }

  /** @internal */
  protected prepareForHost(): void {
    // A buffer has no layout.
  }

  #copy(direction: Direction, offset: number, bytes: Uint8Array, sync?: SyncRequest): Promise<void> | undefined {
    const direct = () => {
      if (direction === 'write') this.markModified();
      this.boundBlock().mapping.copy(direction, this.offset + offset, bytes);
    };
    return hostTransfer(this, direction, bytes, sync, { direct, steps: () => this.#steps(direction, offset, bytes) });
  }

  *#steps(direction: Direction, offset: number, bytes: Uint8Array): Generator<Step> {
    const { native } = this.device;
    for (let start = 0, total = bytes.length; start < total; start += STAGING_SIZE) {
      const size = Math.min(STAGING_SIZE, total - start);
      const record = (slot: number, staging: () => Staging) => {
        const { id, block } = staging();
        if (direction === 'write') block.mapping.copy('write', 0, bytes.subarray(start, start + size));
        this.recordUse(slot, () => {
          if (direction === 'write') native.copyBuffer(slot, id, this.id, 0, offset + start, size);
          else native.copyBuffer(slot, this.id, id, offset + start, 0, size);
        });
      };
      const finish = (staging: () => Staging) => {
        if (direction === 'read') staging().block.mapping.copy('read', 0, bytes.subarray(start, start + size));
      };
      yield { record, finish };
    }
  }
}

showMembers(DeviceBuffer, ['size', 'offset', 'mappable', 'memory']);

function create(device: LogicalDevice, info: BufferInfo): number {
  device.checkLive();
  checkBufferInfo(device, info);
  return device.native.createBuffer(device.id, info.size, info.usage, info.flags, info.handleTypes);
}
