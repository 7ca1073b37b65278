import { options, wrongType } from '../base/arguments.js';
import { VkmemError } from '../base/errors.js';
import { DeviceSemaphore, readTimelineValue } from '../sync/semaphore.js';
import type { FrameContents, FrameReady, FrameResource } from './transport.js';

/** @internal What an {@link AcquiredFrame} needs of its publisher. It calls one of the two, once. */
export interface FrameOwner {
  send(message: unknown, ready: FrameReady | undefined): Promise<void> | undefined;
  putBack(): void;
}

/** A frame that the producer alone has, from `acquire()` until it is sent or disposed. */
export class AcquiredFrame<Message = unknown, Resource extends FrameResource = FrameResource> implements Disposable {
  /** It belongs to the publisher, so do not dispose it. It still holds whatever was last written to it. */
  readonly resource: Resource;
  #owner: FrameOwner | undefined;

  /** @internal */
  constructor(resource: Resource, owner: FrameOwner) {
    this.resource = resource;
    this.#owner = owner;
  }

  /** True once it has been sent or disposed. From then on, leave its resource alone. */
  get disposed(): boolean {
    return this.#owner === undefined;
  }

  /**
   * Hands the frame to the subscribers with a JSON value, which is copied first. It waits for none of them. Give `ready`
   * if the device is still working on the frame. If the call fails, the frame goes back unsent.
   */
  async send(message?: Message, ready?: FrameReady): Promise<void> {
    const owner = this.#owner;
    if (owner === undefined) {
      throw new VkmemError('ERR_DISPOSED', 'This frame has been sent or disposed already; acquire() another');
    }
    this.#owner = undefined;
    try {
      const sending = owner.send(message, ready === undefined ? undefined : readReady(ready));
      if (sending) await sending;
    } catch (error) {
      owner.putBack();
      throw error;
    }
  }

  /** Gives it back unsent. Does nothing after `send`. */
  dispose(): void {
    const owner = this.#owner;
    this.#owner = undefined;
    owner?.putBack();
  }

  /** The same as `dispose()`. */
  [Symbol.dispose](): void {
    this.dispose();
  }
}

function readReady(given: unknown): FrameReady {
  const { semaphore, value } = options(given, 'ready', ['semaphore', 'value']);
  if (!(semaphore instanceof DeviceSemaphore) || !semaphore.timeline) {
    throw wrongType('a timeline DeviceSemaphore (a binary one serves only one wait)', 'ready.semaphore', semaphore);
  }
  return { semaphore, value: readTimelineValue(value, 'ready.value') };
}

/** A frame that a subscriber holds. The producer does not get it again until it is disposed. */
export class ReceivedFrame<Message = unknown, Resource extends FrameResource = FrameResource> implements Disposable {
  /**
   * It belongs to the subscription, so do not dispose it. Other subscribers may be reading it too. The same object comes
   * again, with its mappings, each time the producer reuses that memory.
   */
  readonly resource: Resource;
  /** What the producer gave to `send`. */
  readonly message: Message;
  /** Counts the publisher's frames from 0, so a gap shows how many were skipped. It starts again with the publisher. */
  readonly sequence: number;
  /** What to wait for before using the resource, in the form that `read` takes. Empty unless the producer gave `ready`. */
  readonly waitSemaphores: readonly FrameReady[];
  #release: (() => void) | undefined;

  /** @internal */
  constructor(contents: FrameContents<Message, Resource>, release: () => void) {
    this.resource = contents.resource;
    this.message = contents.message;
    this.sequence = contents.sequence;
    this.waitSemaphores = contents.waitSemaphores;
    this.#release = release;
  }

  /** True once it has been given back. From then on the producer may overwrite its resource. */
  get disposed(): boolean {
    return this.#release === undefined;
  }

  /** Gives it back. Does nothing the second time. */
  dispose(): void {
    const release = this.#release;
    this.#release = undefined;
    release?.();
  }

  /** The same as `dispose()`. */
  [Symbol.dispose](): void {
    this.dispose();
  }
}
