import { object } from '../base/arguments.js';
import { nativeChannel } from '../channel/native.js';
import { retryConnect } from '../channel/retry.js';
import { closeAll } from '../handles/native.js';
import {
  Subscription,
  type Delivery,
  type DeviceImage,
  type ImageUsage,
  type ImportOptions,
  type SubscribeOptions,
} from '../index.js';
import { Condition } from '../stream/condition.js';
import { readSubscribeOptions } from '../stream/options.js';
import type { FrameContents, FrameSource, OpenSource } from '../stream/transport.js';
import { imageUsages } from '../vk/generated/enums.js';
import { COMMAND, decodeBuffer, decodeCaps, encodeRelease, unixFdError, type NewBuffer } from './commands.js';
import type { FrameInfo } from './frame-info.js';
import { ReceivedImages } from './received-images.js';
import { CommandSocket, socketPath, type CommandHandler } from './socket.js';

const COPYABLE = imageUsages.values['transfer-src'] | imageUsages.values['transfer-dst'];
/** More commands than a socket holds. It ends the search for the newest frame if the peer sends as fast as we read. */
const MOST_READS = 1024;

/**
 * Receives the frames of the `unixfdsink` whose `socket-path` is `path`, waiting for it if it is not there yet. A dma-buf
 * is imported, and system memory is copied into an image; either has `usage` beside that for copies. The subscription
 * ends at the end of the stream.
 */
export async function subscribe(
  path: string,
  options: SubscribeOptions & ImportOptions<ImageUsage>,
): Promise<Subscription<FrameInfo, DeviceImage>> {
  const { usage = 0, ...others } = object(options, 'options');
  const { device, delivery, reconnect, allowOtherUsers, signal } = readSubscribeOptions(others);
  const usages = imageUsages.parseMask(usage, 'options.usage') | COPYABLE;
  const address = socketPath(path);
  const open: OpenSource = (signal) =>
    retryConnect(address, { wait: true, signal }, () =>
      UnixFdSource.open(address, allowOtherUsers, new ReceivedImages(device, usages), delivery),
    );
  return new Subscription(await open(signal), reconnect ? open : undefined);
}

interface Arrival {
  readonly buffer: NewBuffer;
  readonly fds: readonly number[];
  readonly caps: string;
  readonly sequence: number;
}

/** unixfdsink sends every buffer unasked, so here it is the subscriber that skips frames. */
class UnixFdSource implements FrameSource, CommandHandler {
  readonly #images: ReceivedImages;
  readonly #skips: boolean;
  readonly #arrivals: Arrival[] = [];
  readonly #changed = new Condition();
  #socket!: CommandSocket;
  #caps: string | undefined;
  #sequence = 0;
  /** Null after a clean end. */
  #ending: Error | null | undefined;

  private constructor(images: ReceivedImages, delivery: Delivery) {
    this.#images = images;
    this.#skips = delivery === 'latest';
  }

  static open(
    path: string,
    allowOtherUsers: boolean,
    images: ReceivedImages,
    delivery: Delivery,
  ): UnixFdSource | number {
    const source = new UnixFdSource(images, delivery);
    const socket = CommandSocket.open((onReady) => nativeChannel().connect(path, allowOtherUsers, onReady), source);
    if (typeof socket === 'number') return socket;
    source.#socket = socket;
    source.#watch(false);
    return source;
  }

  async next(signal: AbortSignal | undefined): Promise<FrameContents | null> {
    if (this.#skips) for (let reads = 0; reads < MOST_READS && this.#socket.read();) reads++;
    while (this.#arrivals.length === 0 && this.#ending === undefined) {
      this.#watch(true);
      try {
        await this.#changed.wait(signal);
      } finally {
        this.#watch(false);
      }
    }
    const arrival = this.#arrivals.shift();
    if (arrival) return this.#toFrame(arrival);
    if (this.#ending) throw this.#ending;
    return null;
  }

  command(type: number, payload: Buffer, fds: number[]): void {
    if (type === COMMAND.newBuffer) this.#add(decodeBuffer(payload), fds);
    else if (type === COMMAND.caps) this.#caps = decodeCaps(payload);
    else if (type === COMMAND.endOfStream) this.end(null);
    else if (type === COMMAND.releaseBuffer) throw unixFdError('the release of a buffer, as only unixfdsrc does');
    // Any other is from a later GStreamer, which expects it to be passed over.
  }

  end(error: Error | null): void {
    if (this.#ending === undefined) this.#ending = error;
    this.#changed.notifyAll();
  }

  dispose(): void {
    this.#socket.dispose();
    for (const { fds } of this.#arrivals.splice(0)) closeAll(fds);
    this.#images.dispose();
    this.end(null);
  }

  /** Buffers that are left unread in the socket are what makes the pipeline wait. */
  #watch(waiting: boolean): void {
    this.#socket.watch(waiting || this.#skips, waiting);
  }

  #add(buffer: NewBuffer, fds: number[]): void {
    const count = buffer.memories.length;
    if (this.#caps === undefined) throw unixFdError('a buffer before any caps');
    if (fds.length < count) throw unixFdError(`${fds.length} fds with a buffer of ${count} memories`);
    // A buffer with no memory marks a gap.
    if (count === 0) {
      this.#release(buffer);
      return;
    }
    for (const skipped of this.#skips ? this.#arrivals.splice(0) : []) {
      closeAll(skipped.fds);
      this.#release(skipped.buffer);
    }
    this.#arrivals.push({ buffer, fds: fds.splice(0, count), caps: this.#caps, sequence: this.#sequence++ });
    this.#changed.notifyAll();
  }

  async #toFrame({ buffer, fds, caps, sequence }: Arrival): Promise<FrameContents> {
    const received = await this.#images.take(caps, buffer, fds).finally(() => {
      closeAll(fds);
    });
    if (!buffer.isDmaBuf) this.#release(buffer);
    return {
      resource: received.image,
      message: { ...buffer.times, caps } satisfies FrameInfo,
      sequence,
      waitSemaphores: [],
      release: () => {
        this.#images.putBack(received);
        if (buffer.isDmaBuf) this.#release(buffer);
      },
    };
  }

  #release({ id }: NewBuffer): void {
    this.#socket.send(encodeRelease(id));
  }
}
