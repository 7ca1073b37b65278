import { listenError } from '../channel/address.js';
import { nativeChannel, WOULD_BLOCK, type Endpoint } from '../channel/native.js';
import { pause } from '../channel/retry.js';
import { Publisher, type DeviceImage, type FrameResource, type PublishOptions } from '../index.js';
import { readPublishOptions } from '../stream/options.js';
import type { FrameServer } from '../stream/transport.js';
import type { FrameSlots, Recipient } from '../stream/slots.js';
import { COMMAND, decodeRelease, encodeCaps, encodeCommand, unixFdError } from './commands.js';
import type { FrameInfo } from './frame-info.js';
import { SentImage } from './sent-image.js';
import { CommandSocket, socketPath, type CommandHandler } from './socket.js';

/**
 * Sends frames to each `unixfdsrc` whose `socket-path` is `path`. An image that can be exported as a dma-buf goes as one,
 * and any other is copied to system memory. A frame's `pts` is by default the time of `send`. Its `caps` add fields, such
 * as `'framerate=30/1'`, to those of the image. Each pipeline gets every frame, and disposing ends its stream.
 */
export function publish(
  path: string,
  options: PublishOptions<DeviceImage>,
): Promise<Publisher<Partial<FrameInfo>, DeviceImage>> {
  return new Promise((resolve) => {
    const { allowOtherUsers, ...frames } = readPublishOptions(options);
    resolve(new Publisher(frames, (slots) => new UnixFdServer(socketPath(path), allowOtherUsers, slots)));
  });
}

class UnixFdServer implements FrameServer {
  readonly path: string;
  readonly #slots: FrameSlots<SentImage>;
  readonly #endpoint: Endpoint;
  readonly #newClients = new Set<UnixFdClient>();

  constructor(path: string, allowOtherUsers: boolean, slots: FrameSlots<SentImage>) {
    this.path = path;
    this.#slots = slots;
    this.#endpoint = nativeChannel().listen(path, allowOtherUsers, this.#onReady.bind(this));
    if (this.#endpoint < 0) throw listenError(this.#endpoint, path);
    this.#watch(true);
  }

  share(resource: FrameResource): SentImage {
    return new SentImage(resource, () => this.#slots.subscriberCount === 0 || this.#newClients.size > 0);
  }

  dispose(): void {
    nativeChannel().close(this.#endpoint);
  }

  #watch(accepting: boolean): void {
    nativeChannel().watch(this.#endpoint, accepting, false, true);
  }

  #onReady(): void {
    if (this.#slots.closed) return;
    const status = UnixFdClient.accept(this.#endpoint, this.#slots, this.#newClients);
    const failed = status < 0 && status !== WOULD_BLOCK;
    this.#watch(!failed);
    // The cause, such as having no fds left, is likely to last a while.
    if (failed) void pause().then(this.#watch.bind(this, true));
  }
}

class UnixFdClient implements Recipient<SentImage>, CommandHandler {
  /** unixfdsrc never says that it is ready for a frame. */
  readonly delivery = 'every';
  readonly #slots: FrameSlots<SentImage>;
  /** It is in there until it has given a buffer back. {@link SentImage} says why that matters. */
  readonly #newClients: Set<UnixFdClient>;
  #socket!: CommandSocket;
  #caps: string | undefined;

  private constructor(slots: FrameSlots<SentImage>, newClients: Set<UnixFdClient>) {
    this.#newClients = newClients;
    this.#slots = slots;
  }

  /** Gives 0, or the addon's status. */
  static accept(listener: Endpoint, slots: FrameSlots<SentImage>, newClients: Set<UnixFdClient>): number {
    const client = new UnixFdClient(slots, newClients);
    const socket = CommandSocket.open((onReady) => nativeChannel().accept(listener, onReady), client);
    if (typeof socket === 'number') return socket;
    client.#socket = socket;
    newClients.add(client);
    slots.join(client);
    return 0;
  }

  deliver(frame: SentImage, sequence: number): void {
    if (frame.caps !== this.#caps) this.#socket.send(encodeCaps(frame.caps));
    this.#caps = frame.caps;
    const command = frame.encode(BigInt(sequence), this.#newClients.has(this));
    if (command) this.#socket.send(command.bytes, command.fds);
    else queueMicrotask(() => this.#slots.release(this, sequence));
  }

  forget(): void {
    // unixfdsrc keeps nothing from one buffer to the next.
  }

  finish(): void {
    this.#socket.send(encodeCommand(COMMAND.endOfStream));
    this.#socket.disposeWhenSent();
  }

  command(type: number, payload: Buffer): void {
    if (type === COMMAND.newBuffer || type === COMMAND.caps) throw unixFdError('a command that only unixfdsink sends');
    if (type !== COMMAND.releaseBuffer || this.#slots.closed) return;
    const id = decodeRelease(payload);
    if (!this.#slots.release(this, Number(id)))
      throw unixFdError(`the release of buffer ${id}, which it does not hold`);
    this.#newClients.delete(this);
  }

  end(): void {
    this.#newClients.delete(this);
    this.#slots.leave(this);
  }
}
