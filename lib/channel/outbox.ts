import { systemError, WINDOWS } from '../handles/native.js';
import { descriptorsOf, disposeAll, valuesOf, type Exported } from './attachments.js';
import { protocolError } from './decoder.js';
import { nativeChannel, WOULD_BLOCK, type Endpoint } from './native.js';
import { Queue } from './queue.js';
import { Wait } from '../base/wait.js';
import { encodeFrame, encodeReceipt, encodeSmallFrame, smallFrame } from './wire.js';

interface Outgoing {
  /** What is left to write. */
  bytes: Buffer;
  /** Once true, the frame has to be finished, or the stream would be corrupt. */
  begun: boolean;
  readonly attachments: readonly Exported[];
  /** Undefined for a receipt, and once settled. */
  wait: Wait<undefined> | undefined;
}

/**
 * The sending half of a channel. On Linux the kernel holds the fds of a frame that has been written. On Windows the
 * receiver copies handles out of this process, so they stay open, and the send unfinished, until its receipt arrives.
 */
export class Outbox {
  readonly #endpoint: Endpoint;
  readonly #onAbort: () => void;
  readonly #queue = new Queue<Outgoing>();
  #current: Outgoing | undefined;
  readonly #unconfirmed = new Queue<Outgoing>();
  #receiptsOwed = 0;
  #waits = 0;
  #failure: Error | undefined;

  constructor(endpoint: Endpoint, onAbort: () => void) {
    this.#endpoint = endpoint;
    this.#onAbort = onAbort;
  }

  /** Whether there is something to write that the system has no room for. */
  get blocked(): boolean {
    return this.#current !== undefined;
  }

  /** Whether a `send` is waiting. */
  get awaited(): boolean {
    return this.#waits > 0;
  }

  get expectsReceipt(): boolean {
    return this.#unconfirmed.size > 0;
  }

  /** Takes over the attachments. Gives no promise if the message was sent at once. */
  send(json: string, attachments: readonly Exported[], signal?: AbortSignal): Promise<undefined> | undefined {
    if (this.#failure) {
      disposeAll(attachments);
      throw this.#failure;
    }
    let written = 0;
    // The usual case needs no queue. Whatever stops it here stops it again in flush(), which deals with it.
    const size = WINDOWS || this.blocked || attachments.length > 0 ? 0 : encodeSmallFrame(json);
    if (size > 0) {
      written = Math.max(0, nativeChannel().write(this.#endpoint, smallFrame(), size));
      if (written === size) return undefined;
    }
    const bytes = encodeFrame(json, descriptorsOf(attachments), WINDOWS ? valuesOf(attachments) : []).subarray(written);
    const wait = new Wait<undefined>();
    const outgoing: Outgoing = { bytes, begun: written > 0, attachments, wait };
    this.#waits++;
    this.#queue.push(outgoing);
    if (signal) wait.abortWith(signal, this.#abort.bind(this, outgoing));
    if (!this.blocked) this.flush();
    return wait.promise;
  }

  sendReceipt(): void {
    if (this.#failure) return;
    this.#receiptsOwed++;
    if (!this.blocked) this.flush();
  }

  takeReceipt(): void {
    // The write that it answers may have ended since the last look.
    if (!this.expectsReceipt) this.flush();
    const outgoing = this.#unconfirmed.shift();
    if (outgoing === undefined) throw protocolError('a receipt for nothing');
    this.#finish(outgoing);
  }

  /** Writes until the system takes no more. */
  flush(): void {
    for (let outgoing; (outgoing = this.#current ??= this.#next());) {
      const { bytes, begun, attachments } = outgoing;
      const fds = WINDOWS || begun || attachments.length === 0 ? undefined : valuesOf(attachments);
      const count = nativeChannel().write(this.#endpoint, bytes, bytes.length, fds);
      if (count === WOULD_BLOCK) {
        outgoing.begun ||= WINDOWS;
        return;
      }
      if (count < 0) {
        this.#writeFailed(outgoing, count);
      } else if (count < bytes.length) {
        outgoing.begun = true;
        outgoing.bytes = bytes.subarray(count);
      } else {
        this.#current = undefined;
        if (WINDOWS && attachments.length > 0) this.#unconfirmed.push(outgoing);
        else this.#finish(outgoing);
      }
    }
  }

  /** Fails every send, now and later. The endpoint must be closed first, so that the peer copies no more handles. */
  end(error: Error): void {
    this.#stopWriting(error);
    for (const outgoing of this.#unconfirmed.drain()) this.#finish(outgoing, error);
  }

  /** Receipts go first: the peer's sends wait for them. */
  #next(): Outgoing | undefined {
    if (this.#receiptsOwed === 0) return this.#queue.shift();
    this.#receiptsOwed--;
    return { bytes: encodeReceipt(), begun: true, attachments: [], wait: undefined };
  }

  #writeFailed(outgoing: Outgoing, status: number): void {
    const error = systemError(status, 'send the message', {
      ERR_CHANNEL_CLOSED: 'the peer has closed the channel',
      ERR_TOO_MANY_HANDLES: 'more fds are in flight than "ulimit -n" allows; send it again when peers have caught up',
    });
    if (outgoing.begun || error.code === 'ERR_CHANNEL_CLOSED') {
      // Reading goes on: what the peer sent before it left, receipts included, is still to be had.
      this.#stopWriting(error);
    } else {
      this.#current = undefined;
      this.#finish(outgoing, error);
    }
  }

  #stopWriting(error: Error): void {
    this.#failure ??= error;
    this.#receiptsOwed = 0;
    if (this.#current) this.#finish(this.#current, error);
    this.#current = undefined;
    for (const outgoing of this.#queue.drain()) this.#finish(outgoing, error);
  }

  #abort(outgoing: Outgoing): void {
    this.#detach(outgoing);
    if (outgoing === this.#current && !outgoing.begun) {
      // Not written now: the same signal may be about to abort the next one, which would arrive without this one.
      this.#current = this.#next();
      disposeAll(outgoing.attachments);
    } else if (this.#queue.remove(outgoing)) {
      disposeAll(outgoing.attachments);
    }
    this.#onAbort();
  }

  #finish(outgoing: Outgoing, error?: Error): void {
    disposeAll(outgoing.attachments);
    const wait = this.#detach(outgoing);
    if (error) wait?.reject(error);
    else wait?.resolve(undefined);
  }

  #detach(outgoing: Outgoing): Wait<undefined> | undefined {
    const wait = outgoing.wait;
    if (wait) this.#waits--;
    outgoing.wait = undefined;
    return wait;
  }
}
