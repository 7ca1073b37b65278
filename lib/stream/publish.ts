import { disposeAll, type Exported } from '../channel/attachments.js';
import { listen, type Channel, type ChannelServer } from '../channel/index.js';
import { pause } from '../channel/retry.js';
import { ExportedFrame } from './exported-frame.js';
import { readPublishOptions, type PublishOptions } from './options.js';
import { readSubscriberMessage, STREAM_VERSION, streamError, type PublisherMessage } from './protocol.js';
import { Publisher } from './publisher.js';
import type { Delivery, FrameSlots, Recipient } from './slots.js';
import type { FrameResource, FrameServer } from './transport.js';

/**
 * Starts a stream of frames under a name or at a path, as {@link listen} takes them. `Message` is the type of what each
 * frame is sent with.
 */
export async function publish<Message = unknown, Resource extends FrameResource = FrameResource>(
  name: string,
  options: PublishOptions<Resource>,
): Promise<Publisher<Message, Resource>> {
  const { allowOtherUsers, ...frames } = readPublishOptions(options);
  const server = await listen(name, { allowOtherUsers });
  return new Publisher(frames, (slots) => new StreamServer(server, slots));
}

class StreamServer implements FrameServer {
  readonly #server: ChannelServer;
  readonly #connections = new Set<SubscriberConnection>();
  #slotsMade = 0;

  constructor(server: ChannelServer, slots: FrameSlots<ExportedFrame>) {
    this.#server = server;
    void this.#accept(slots);
  }

  get path(): string {
    return this.#server.path;
  }

  share(resource: FrameResource): ExportedFrame {
    return new ExportedFrame(resource, this.#slotsMade++);
  }

  dispose(): void {
    this.#server.dispose();
    for (const connection of this.#connections) connection.finish();
  }

  async #accept(slots: FrameSlots<ExportedFrame>): Promise<void> {
    while (!this.#server.disposed) {
      try {
        const connection = new SubscriberConnection(await this.#server.accept());
        this.#connections.add(connection);
        void connection.serve(slots).then(() => this.#connections.delete(connection));
      } catch {
        // The cause, such as having no fds left, is likely to last a while.
        if (!slots.closed) await pause();
      }
    }
  }
}

class SubscriberConnection implements Recipient<ExportedFrame> {
  delivery: Delivery = 'latest';
  readonly #channel: Channel;
  /** The frames whose memory it has been sent, each with the semaphore that it has for that frame. */
  readonly #known = new Map<ExportedFrame, Exported | undefined>();
  readonly #unsent = new Set<Promise<void>>();
  #silent = false;

  constructor(channel: Channel) {
    this.#channel = channel;
  }

  /** Follows the subscriber until it leaves, or breaks the protocol. Never rejects. */
  async serve(slots: FrameSlots<ExportedFrame>): Promise<void> {
    try {
      for (let first = true; !slots.closed; first = false) {
        const received = await this.#channel.receive();
        if (received === null) break;
        disposeAll([...received.attachments, ...received.semaphores]);
        if (!slots.closed) this.#handle(slots, received.message, first);
        // Otherwise a subscriber that asks for frames and reads none would pile messages up here.
        if (this.#unsent.size > 0) await Promise.all(this.#unsent);
      }
    } catch (error) {
      this.#sendError(error);
    }
    slots.leave(this);
    this.finish();
  }

  deliver(frame: ExportedFrame, sequence: number): void {
    const attachments: Exported[] = this.#known.has(frame) ? [] : [frame.memory];
    const semaphore = frame.semaphore?.exported;
    if (semaphore && semaphore !== this.#known.get(frame)) attachments.push(semaphore);
    this.#known.set(frame, semaphore);
    frame.announcement.sequence = sequence;
    this.#send(frame.announcement, attachments);
  }

  forget(frame: ExportedFrame): void {
    if (this.#known.delete(frame)) this.#send({ type: 'free', slot: frame.slot });
  }

  /** Closing a channel loses the messages that still wait in this process, so they go first. */
  finish(): void {
    this.#silent = true;
    void Promise.all(this.#unsent).then(() => {
      this.#channel.dispose();
    });
  }

  #handle(slots: FrameSlots<ExportedFrame>, given: unknown, first: boolean): void {
    if (first) this.#send({ type: 'publish', version: STREAM_VERSION });
    const message = readSubscriberMessage(given);
    if (first !== (message.type === 'subscribe'))
      throw streamError('subscriber', "must send 'subscribe' first, and once");
    switch (message.type) {
      case 'subscribe':
        this.delivery = message.delivery;
        slots.join(this);
        break;
      case 'next':
        if (message.release !== undefined) this.#release(slots, message.release);
        slots.request(this, message.after);
        break;
      case 'cancel':
        slots.cancelRequest(this);
        break;
      case 'release':
        this.#release(slots, message.sequence);
    }
  }

  #release(slots: FrameSlots<ExportedFrame>, sequence: number): void {
    if (!slots.release(this, sequence))
      throw streamError('subscriber', `gave back frame ${sequence}, which it does not hold`);
  }

  #send(message: PublisherMessage, attachments?: readonly Exported[]): void {
    if (this.#silent) return;
    const sent: Promise<void> = this.#channel.send(message, attachments).then(
      () => void this.#unsent.delete(sent),
      (error: unknown) => {
        this.#unsent.delete(sent);
        // The fault is not the subscriber's, so it keeps the frames that it may be reading until it has left.
        this.#sendError(error);
      },
    );
    this.#unsent.add(sent);
  }

  #sendError(error: unknown): void {
    this.#send({ type: 'error', reason: (error as Error).message });
    this.#silent = true;
  }
}
