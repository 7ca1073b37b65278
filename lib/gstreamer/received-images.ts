import { fstatSync } from 'node:fs';
import { Allocator, VkmemError, type Device, type DeviceImage } from '../index.js';
import { formatOfFourcc, MODIFIER_LINEAR } from '../vk/drm.js';
import { readCaps, unsupportedCaps } from './caps.js';
import { unixFdError, type NewBuffer } from './commands.js';
import { defaultLayout, planeSizes, type VideoInfo } from './formats.js';
import { HostPixels, type FilePlane } from './system-memory.js';

/** A decoder's pool has up to about this many buffers, which come round in turn. */
const MOST_IDLE = 32;
const SYSTEM_MEMORY = 'system';

export interface ReceivedImage {
  readonly image: DeviceImage;
  readonly caps: string;
  /** Equal for buffers that this image can stand for. Undefined if that cannot be told. */
  readonly key: string | undefined;
  readonly pixels: HostPixels | undefined;
}

/** Makes images of GStreamer's buffers, and keeps them for the next buffer with the same memory or the same size. */
export class ReceivedImages {
  readonly #device: Device;
  readonly #usage: number;
  #allocator: Allocator | undefined;
  /** The longest unused comes first. */
  #idle: ReceivedImage[] = [];
  #lent = 0;
  #caps: string | undefined;
  #disposed = false;

  /** `usage` is a mask of `VkImageUsageFlags`. */
  constructor(device: Device, usage: number) {
    this.#device = device;
    this.#usage = usage;
  }

  /** An image with the buffer's contents, until {@link putBack}. The fds stay the caller's, and are not used after the call. */
  async take(caps: string, buffer: NewBuffer, fds: readonly number[]): Promise<ReceivedImage> {
    const info = readCaps(caps);
    if (!buffer.isDmaBuf && info.modifier !== MODIFIER_LINEAR) throw unixFdError('system memory with a modifier');
    const planes = locatePlanes(info, buffer, fds);
    if (caps !== this.#caps) this.#freeIdle(0);
    this.#caps = caps;

    const key = buffer.isDmaBuf ? identify(planes) : SYSTEM_MEMORY;
    const index = this.#idle.findIndex((idle) => idle.key === key);
    const received = index >= 0 ? this.#idle.splice(index, 1)[0]! : this.#create(caps, info, planes, key);
    this.#lent++;
    try {
      await received.pixels?.readFrom(planes);
    } catch (error) {
      this.putBack(received);
      throw error;
    }
    return received;
  }

  putBack(received: ReceivedImage): void {
    this.#lent--;
    if (received.key === undefined || received.caps !== this.#caps) received.image.dispose();
    else this.#idle.push(received);
    if (this.#disposed) this.dispose();
    else this.#freeIdle(MOST_IDLE);
  }

  /** Those that are lent are freed when they are put back. */
  dispose(): void {
    this.#disposed = true;
    this.#freeIdle(0);
    if (this.#lent === 0) this.#allocator?.dispose();
  }

  #freeIdle(kept: number): void {
    while (this.#idle.length > kept) this.#idle.shift()!.image.dispose();
  }

  #create(
    caps: string,
    info: ReturnType<typeof readCaps>,
    planes: FilePlane[],
    key: string | undefined,
  ): ReceivedImage {
    const { format, width, height, modifier } = info;
    const usage = this.#usage;
    try {
      if (key !== SYSTEM_MEMORY) {
        const image = this.#device.importDmaBuf({ fourcc: format.fourcc, width, height, modifier, planes }, { usage });
        return { image, caps, key, pixels: undefined };
      }
      const image = (this.#allocator ??= new Allocator(this.#device)).createImage({
        format: formatOfFourcc(format.fourcc),
        extent: { width, height },
        tiling: 'linear',
        usage,
        hostAccess: 'random',
        dedicated: true,
      });
      return { image, caps, key, pixels: new HostPixels(image, planeSizes(info)) };
    } catch (cause) {
      if (cause instanceof VkmemError && !['ERR_UNSUPPORTED', 'ERR_VALIDATION'].includes(cause.code)) throw cause;
      throw unsupportedCaps(caps, `${this.#device.profile.name} cannot take it: ${(cause as Error).message}`, {
        cause,
      });
    }
  }
}

/** Finds each plane in its fd, and holds all that the peer has said to the real size of that fd. */
function locatePlanes(info: VideoInfo & { modifier: bigint }, buffer: NewBuffer, fds: readonly number[]): FilePlane[] {
  const { memories, video, isDmaBuf } = buffer;
  const linear = info.modifier === MODIFIER_LINEAR;
  const sizes = planeSizes(info);
  if (video && (video.width < info.width || video.height < info.height)) {
    throw unixFdError(`a frame of ${video.width} x ${video.height} under caps of ${info.width} x ${info.height}`);
  }
  if (!video && !linear) throw unixFdError('a frame with a modifier, but no video meta to give its planes');
  const { planes } = video ?? defaultLayout(info);
  if (linear && planes.length !== sizes.length) throw unixFdError(`${planes.length} planes of ${info.format.name}`);

  return planes.map(({ offset, stride }, plane) => {
    let [index, start] = [0, offset];
    while (index < memories.length - 1 && start >= memories[index]!.size) start -= memories[index++]!.size;
    const [memory, fd] = [memories[index]!, fds[index]!];
    // importDmaBuf makes these checks itself, and knows what they mean with a modifier.
    if (!isDmaBuf) {
      const { rows, rowSize } = sizes[plane]!;
      const room = Math.min(memory.size, fstatSync(fd).size - memory.offset) - start;
      if (stride < rowSize || (rows - 1) * stride + rowSize > room) {
        throw unixFdError(
          `plane ${plane} with ${rows} rows of ${rowSize} bytes, at a stride of ${stride} in ${room} bytes`,
        );
      }
    }
    return { fd, offset: memory.offset + start, stride };
  });
}

/** An import keeps its dma-buf, and so its inode, from being reused. Before Linux 5.3 all had one inode, and no size. */
function identify(planes: readonly FilePlane[]): string | undefined {
  let key = '';
  for (const { fd, offset, stride } of planes) {
    const { dev, ino, size } = fstatSync(fd, { bigint: true });
    if (size === 0n) return undefined;
    key += `${dev}:${ino}+${offset}/${stride} `;
  }
  return key;
}
