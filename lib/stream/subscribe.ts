import { VkmemError } from '../base/errors.js';
import { disposeAll } from '../channel/attachments.js';
import { connect, type Channel, type Received } from '../channel/index.js';
import { pause } from '../channel/retry.js';
import type { Device } from '../device/index.js';
import { ImportedFrames } from './imported-frames.js';
import { readSubscribeOptions, type SubscribeOptions } from './options.js';
import { readPublisherMessage, STREAM_VERSION, streamError, type SubscriberMessage } from './protocol.js';
import type { Delivery } from './slots.js';
import { Subscription } from './subscription.js';
import type { FrameContents, FrameResource, FrameSource, OpenSource } from './transport.js';

/**
 * Joins the stream of that name or path, waiting for its publisher if there is none yet. The first frame is the one that
 * was sent last, if any was. `Message` and `Resource` say what the publisher sends, and are not checked.
 */
export async function subscribe<Message = unknown, Resource extends FrameResource = FrameResource>(
  name: string,
  options: SubscribeOptions,
): Promise<Subscription<Message, Resource>> {
  const { device, delivery, reconnect, allowOtherUsers, signal } = readSubscribeOptions(options);
  const open: OpenSource = async (signal) => {
    for (;;) {
      const source = new StreamSource(await connect(name, { wait: true, allowOtherUsers, signal }), device, delivery);
      if (await source.join(signal)) return source;
      await pause(signal);
    }
  };
  return new Subscription(await open(signal), reconnect ? open : undefined);
}

class StreamSource implements FrameSource {
  readonly #channel: Channel;
  readonly #delivery: Delivery;
  readonly #frames: ImportedFrames;
  #lastReceived: number | null = null;
  #releaseWithNext: number | undefined;

  constructor(channel: Channel, device: Device, delivery: Delivery) {
    this.#channel = channel;
    this.#delivery = delivery;
    this.#frames = new ImportedFrames(device, (sequence, beforeNext) => {
      if (beforeNext && delivery === 'latest') this.#releaseWithNext = sequence;
      else this.#send({ type: 'release', sequence });
    });
  }

  /** False if the publisher went away before it answered. Unless it gives true, it has closed the channel. */
  async join(signal: AbortSignal | undefined): Promise<boolean> {
    let joined = false;
    try {
      this.#send({ type: 'subscribe', version: STREAM_VERSION, delivery: this.#delivery });
      const received = await this.#receive(signal);
      if (received === null) return false;
      closeHandles(received);
      if (readPublisherMessage(received.message).type !== 'publish') throw outOfTurn();
      return (joined = true);
    } finally {
      if (!joined) this.dispose();
    }
  }

  async next(signal: AbortSignal | undefined): Promise<FrameContents | null> {
    const asks = this.#delivery === 'latest';
    if (asks) this.#send({ type: 'next', after: this.#lastReceived, release: this.#releaseWithNext });
    this.#releaseWithNext = undefined;
    try {
      for (let received; (received = await this.#receive(signal));) {
        const frame = this.#handle(received);
        if (frame) return frame;
      }
      return null;
    } catch (error) {
      // The answer would wait for the next call, and be out of date by then.
      if (asks && signal?.aborted) this.#send({ type: 'cancel' });
      throw error;
    }
  }

  dispose(): void {
    this.#channel.dispose();
    this.#frames.dispose();
  }

  #handle(received: Required<Received>): FrameContents | undefined {
    try {
      if (this.#channel.disposed) return undefined;
      const message = readPublisherMessage(received.message);
      switch (message.type) {
        case 'frame':
          this.#lastReceived = message.sequence;
          return this.#frames.hold(message, received);
        case 'free':
          this.#frames.free(message.slot);
          return undefined;
        case 'error':
          throw new VkmemError('ERR_CHANNEL_CLOSED', `The publisher has dropped this subscriber: ${message.reason}`);
        case 'publish':
          throw outOfTurn();
      }
    } finally {
      closeHandles(received);
    }
  }

  #receive(signal: AbortSignal | undefined): Promise<Required<Received> | null> {
    return this.#channel.receive(signal && { signal }).catch(endIfKilled);
  }

  /** A send fails only when the publisher has gone, and what it sent before that is still to be read. */
  #send(message: SubscriberMessage): void {
    this.#channel.send(message).catch(ignore);
  }
}

function closeHandles({ attachments, semaphores }: Required<Received>): void {
  disposeAll(attachments);
  disposeAll(semaphores);
}

/** A publisher that dies in the middle of a message has ended its stream like any other. */
function endIfKilled(error: unknown): null {
  if (error instanceof VkmemError && (error.code === 'ERR_CHANNEL_CLOSED' || error.code === 'ERR_NO_PROCESS'))
    return null;
  throw error;
}

function outOfTurn(): VkmemError {
  return streamError('publisher', "must send 'publish' first, and once");
}

function ignore(): void {
  // The next receive finds the end of the channel.
}
