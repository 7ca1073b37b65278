import { typeError, wrongType } from '../base/arguments.js';
import { disposedError } from '../base/errors.js';
import { readSignal, type WaitOptions } from '../base/wait.js';
import { DeviceBuffer, DeviceImage } from '../device/index.js';
import { Condition } from './condition.js';
import { AcquiredFrame } from './frames.js';
import { readCreate } from './options.js';
import { FrameSlots } from './slots.js';
import type { FrameReady, FrameResource, FrameServer, SharedFrame } from './transport.js';

/** Every resource that a publisher has taken over. Two frames over one resource would overwrite each other. */
const owned = new WeakSet<FrameResource>();

/** The producer's end of a stream, from `publish`. It holds the process open until it is disposed. */
export class Publisher<Message = unknown, Resource extends FrameResource = FrameResource> implements Disposable {
  readonly #changed = new Condition();
  readonly #slots: FrameSlots<SharedFrame>;
  readonly #server: FrameServer;
  #create: () => unknown;
  #earlierSends: Promise<void> | undefined;

  /** @internal */
  constructor(
    { create, maxFrames }: { create: () => unknown; maxFrames: number | undefined },
    serve: (slots: FrameSlots<never>) => FrameServer,
  ) {
    this.#create = create;
    this.#slots = new FrameSlots(maxFrames, this.#changed.notifyAll.bind(this.#changed));
    // The slots only ever hold what this server's own share() has made.
    this.#server = serve(this.#slots as FrameSlots<never>);
  }

  /** The socket or pipe, for programs that do not use vkmem. */
  get path(): string {
    return this.#server.path;
  }

  /** How many subscribers there are now. */
  get subscriberCount(): number {
    return this.#slots.subscriberCount;
  }

  /** True after `dispose()`. */
  get disposed(): boolean {
    return this.#slots.closed;
  }

  /** A frame that no subscriber holds. It makes one if none is free, and waits if there are `maxFrames` already. */
  async acquire(options?: WaitOptions): Promise<AcquiredFrame<Message, Resource>> {
    const signal = readSignal(options);
    const slots = this.#slots;
    // A producer that awaits only settled promises would never let the event loop hear from its subscribers.
    if (slots.available) await new Promise(setImmediate);
    for (;;) {
      this.#checkLive();
      signal?.throwIfAborted();
      if (slots.available) return this.#lend(slots.take(() => this.#makeFrame()));
      await this.#changed.wait(signal);
    }
  }

  /** Changes the size or format: later frames come from this `create`, and the old ones are freed as they come back. */
  reset(create: () => Resource): void {
    this.#checkLive();
    this.#create = readCreate(create, 'create');
    this.#slots.reset();
  }

  /** Ends the stream and frees its frames. Subscribers still get the frames that were sent, a 'latest' one the last. */
  dispose(): void {
    if (this.disposed) return;
    this.#slots.close();
    this.#server.dispose();
  }

  /** The same as `dispose()`. */
  [Symbol.dispose](): void {
    this.dispose();
  }

  #checkLive(): void {
    if (this.disposed) throw disposedError('Publisher');
  }

  #makeFrame(): SharedFrame {
    const create = this.#create;
    const resource = create();
    if (!(resource instanceof DeviceBuffer || resource instanceof DeviceImage)) {
      throw wrongType('a DeviceBuffer or a DeviceImage', 'the result of create()', resource);
    }
    if (owned.has(resource)) throw typeError('Expected a new resource from each call of create(), received an old one');
    owned.add(resource);
    try {
      this.#checkLive();
      return this.#server.share(resource);
    } catch (error) {
      resource.dispose();
      throw error;
    }
  }

  #lend(frame: SharedFrame): AcquiredFrame<Message, Resource> {
    return new AcquiredFrame(frame.resource as Resource, {
      send: (message, ready) => this.#send(frame, message, ready),
      putBack: () => {
        this.#slots.putBack(frame);
      },
    });
  }

  #send(frame: SharedFrame, message: unknown, ready: FrameReady | undefined): Promise<void> | undefined {
    const publish = (): undefined => {
      this.#checkLive();
      this.#slots.publish(frame);
    };
    this.#checkLive();
    const preparing = frame.prepare(message, ready);
    if (!preparing) return publish();
    // Frames leave in the order of the calls, however long each takes to prepare.
    const earlier = this.#earlierSends;
    const sent = Promise.all([preparing, earlier]).then(publish);
    this.#earlierSends = sent.catch(() => earlier);
    return sent;
  }
}
