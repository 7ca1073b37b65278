import { disposedError } from '../base/errors.js';
import { readSignal, type WaitOptions } from '../base/wait.js';
import { Condition } from './condition.js';
import { ReceivedFrame } from './frames.js';
import type { FrameContents, FrameResource, FrameSource, OpenSource } from './transport.js';

/** A consumer's end of a stream, from `subscribe`. It holds the process open only while a `receive` is waiting. */
export class Subscription<Message = unknown, Resource extends FrameResource = FrameResource>
  implements AsyncIterable<ReceivedFrame<Message, Resource>>, Disposable
{
  readonly #reconnect: OpenSource | undefined;
  readonly #held = new Set<Disposable>();
  readonly #turn = new Condition();
  readonly #disposal = new AbortController();
  /** Undefined once its publisher has gone. */
  #source: FrameSource | undefined;
  #receiving = false;
  /** True while a loop gives back one frame to take the next. */
  #advancing = false;
  #failure: { readonly error: unknown } | undefined;
  #disposed = false;

  /** @internal */
  constructor(source: FrameSource, reconnect: OpenSource | undefined) {
    this.#source = source;
    this.#reconnect = reconnect;
  }

  /** True after `dispose()`. */
  get disposed(): boolean {
    return this.#disposed;
  }

  /**
   * The next frame, which is the caller's to dispose. Gives null once the publisher has gone, or if the subscription is
   * disposed during the wait. Any error but an abort has ended the subscription.
   */
  async receive(options?: WaitOptions): Promise<ReceivedFrame<Message, Resource> | null> {
    const signal = readSignal(options);
    if (this.#disposed) throw disposedError('Subscription');
    while (this.#receiving) await this.#turn.wait(signal);
    if (this.#failure) throw this.#failure.error;
    this.#receiving = true;
    try {
      while (!this.disposed && (this.#source ??= await this.#reopen(signal))) {
        const contents = this.disposed ? null : await this.#source.next(signal);
        if (contents !== null && !this.disposed) return this.#hold(contents);
        contents?.release(false);
        this.#closeSource();
      }
      return null;
    } catch (error) {
      if (this.disposed) return null;
      if (!(signal?.aborted && error === signal.reason)) this.#fail(error);
      throw error;
    } finally {
      this.#receiving = false;
      this.#turn.notifyAll();
    }
  }

  /** Receives until the end. Each turn of the loop gives the last frame back, and leaving it disposes the subscription. */
  [Symbol.asyncIterator](): AsyncIterator<ReceivedFrame<Message, Resource>> {
    if (this.#disposed) throw disposedError('Subscription');
    let frame: ReceivedFrame<Message, Resource> | null = null;
    const finish = () => {
      this.dispose();
      return { done: true, value: undefined } as const;
    };
    return {
      next: async () => {
        this.#advancing = !this.#receiving;
        frame?.dispose();
        this.#advancing = false;
        frame = this.#disposed ? null : await this.receive();
        return frame === null ? finish() : { done: false, value: frame };
      },
      return: () => Promise.resolve(finish()),
    };
  }

  /** Leaves the stream, and disposes the frames that are still held and all that was imported. */
  dispose(): void {
    this.#disposed = true;
    this.#disposal.abort();
    this.#leave();
  }

  /** The same as `dispose()`. */
  [Symbol.dispose](): void {
    this.dispose();
  }

  #reopen(signal: AbortSignal | undefined): Promise<FrameSource> | undefined {
    const disposal = this.#disposal.signal;
    return this.#reconnect?.(signal ? AbortSignal.any([signal, disposal]) : disposal);
  }

  #hold(contents: FrameContents): ReceivedFrame<Message, Resource> {
    const frame = new ReceivedFrame(contents as FrameContents<Message, Resource>, () => {
      this.#held.delete(frame);
      contents.release(this.#advancing);
    });
    this.#held.add(frame);
    return frame;
  }

  #fail(error: unknown): void {
    this.#failure = { error };
    this.#leave();
  }

  /** A publisher that is still there takes back what a subscriber held when it left, so nothing may be read any more. */
  #leave(): void {
    this.#closeSource();
    for (const frame of this.#held) frame[Symbol.dispose]();
  }

  #closeSource(): void {
    this.#source?.dispose();
    this.#source = undefined;
  }
}
