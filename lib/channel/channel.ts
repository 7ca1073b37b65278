import { disposedError, VkmemError } from '../base/errors.js';
import { readSignal, type WaitOptions } from '../base/wait.js';
import type { ExportedMemory } from '../handles/exported-memory.js';
import type { ExportedSemaphore } from '../handles/exported-semaphore.js';
import { closeAll, systemError, WINDOWS } from '../handles/native.js';
import {
  copyAttachments,
  disposeAll,
  receiveAttachments,
  type Attachment,
  type SemaphoreAttachment,
} from './attachments.js';
import { Decoder, type Frame } from './decoder.js';
import { iterate, Mailbox } from './mailbox.js';
import { nativeChannel, READ_SIZE, WOULD_BLOCK, type Endpoint } from './native.js';
import { Outbox } from './outbox.js';
import { serialize } from './wire.js';

/** One message from the peer. */
export interface Received<Message = unknown> {
  /** The JSON value that was sent. */
  readonly message: Message;
  /** The memory that was attached, in the order sent. It is the receiver's to dispose. */
  readonly attachments: ExportedMemory[];
  /** The semaphores that were attached, in the order sent, for the receiver to dispose. A channel always gives it. */
  readonly semaphores?: ExportedSemaphore[];
}

/** The process at the other end, as the operating system reported it when the channel was made. */
export interface Peer {
  /** 0 on Linux if the process is in a pid namespace that this one cannot see. */
  readonly pid: number;
  /** The effective user id; null on Windows. */
  readonly uid: number | null;
}

// On Linux unread messages wait in the kernel. On Windows a send with attachments ends only when this side has read
// it, so this side reads ahead; and further while its own sends wait, because their receipts come in the same stream.
const READ_AHEAD = WINDOWS ? 1024 * 1024 : 0;
const READ_AHEAD_FOR_RECEIPT = 16 * READ_AHEAD;
/** What a message and an attachment count for in those limits, beside their bytes. */
const MESSAGE_WEIGHT = 256;
const ATTACHMENT_WEIGHT = 4096;

let readBuffer: Buffer | undefined;

/**
 * An ordered, two-way stream of JSON messages and handles between two processes. It holds the process open only
 * while a `send` or `receive` is waiting. `Incoming` and `Outgoing` are the types of the messages, which only the
 * compiler checks.
 */
export class Channel<Incoming = unknown, Outgoing = Incoming>
  implements AsyncIterable<Required<Received<Incoming>>>, Disposable
{
  readonly #endpoint: Endpoint;
  readonly #inbox: Mailbox<Required<Received<Incoming>>>;
  readonly #outbox: Outbox;
  readonly #decoder: Decoder;
  /** The process at the other end. */
  readonly peer: Peer;
  #reading = false;
  #ended = false;
  #disposed = false;

  private constructor(endpoint: Endpoint) {
    const watch = this.#watch.bind(this);
    this.#endpoint = endpoint;
    this.#inbox = new Mailbox(watch);
    const outbox = (this.#outbox = new Outbox(endpoint, watch));
    this.#decoder = new Decoder({ frame: this.#deliver.bind(this), receipt: outbox.takeReceipt.bind(outbox) }, WINDOWS);
    this.peer = Object.freeze(nativeChannel().peer(endpoint));
    watch();
  }

  /** @internal `open` makes the endpoint. If it gives a negative status, so does this. */
  static open<Incoming, Outgoing>(open: (onReady: () => void) => Endpoint): Channel<Incoming, Outgoing> | number {
    const endpoint = open(() => {
      channel.#onReady();
    });
    if (endpoint < 0) return endpoint;
    const channel = new Channel<Incoming, Outgoing>(endpoint);
    return channel;
  }

  /** True after `dispose()`. A channel that the peer has ended holds nothing but its unreceived messages. */
  get disposed(): boolean {
    return this.#disposed;
  }

  /**
   * Sends a JSON value of up to 1 MiB and 128 levels, with up to 64 attachments (default: none). Both are copied
   * before the call returns. Resolves once the message no longer depends on this process, and so waits while the peer
   * is behind: await it, or messages pile up here. An aborted message is still delivered if its writing had begun.
   */
  async send(
    message: Outgoing,
    attachments: readonly (Attachment | SemaphoreAttachment)[] = [],
    options?: WaitOptions,
  ): Promise<void> {
    if (this.disposed) throw disposedError('Channel');
    const signal = readSignal(options);
    const json = serialize(message);
    const copies = copyAttachments(attachments);
    // A getter, toJSON() or export() may have aborted it by now.
    if (signal?.aborted) disposeAll(copies);
    signal?.throwIfAborted();
    const sent = this.#outbox.send(json, copies, signal);
    if (!sent) return;
    this.#watch();
    await sent;
  }

  /**
   * The next message, or null once the peer has closed the channel, or if it is disposed during the wait. An aborted
   * wait loses no message, nor does `ERR_TOO_MANY_HANDLES` on Linux; any other error has ended the channel.
   */
  receive(options?: WaitOptions): Promise<Required<Received<Incoming>> | null> {
    // Not async, here or in the iterator: each further promise shows in the round trip of a small message.
    try {
      const signal = readSignal(options);
      if (this.#disposed) throw disposedError('Channel');
      return this.#next(signal);
    } catch (error) {
      // eslint-disable-next-line @typescript-eslint/prefer-promise-reject-errors -- a signal's reason may be anything
      return Promise.reject(error);
    }
  }

  /** Receives until the end. Leaving the loop early leaves the channel open. */
  [Symbol.asyncIterator](): AsyncIterator<Required<Received<Incoming>>> {
    if (this.#disposed) throw disposedError('Channel');
    return iterate(() => this.#next(undefined));
  }

  /** Closes the channel and the attachments that were not received. Sends that are still waiting reject. */
  dispose(): void {
    this.#disposed = true;
    this.#end(null);
    this.#inbox.end(null);
    for (const { attachments, semaphores } of this.#inbox.drain()) disposeAll([...attachments, ...semaphores]);
  }

  /** The same as `dispose()`. */
  [Symbol.dispose](): void {
    this.dispose();
  }

  #next(signal: AbortSignal | undefined): Promise<Required<Received<Incoming>> | null> {
    const received = this.#inbox.take(signal);
    this.#watch();
    return received;
  }

  get #wantsInput(): boolean {
    const inbox = this.#inbox;
    return inbox.awaited || inbox.load < (this.#outbox.expectsReceipt ? READ_AHEAD_FOR_RECEIPT : READ_AHEAD);
  }

  /** Stays watching for input between two calls of `receive`, because each change costs system calls. */
  #watch(): void {
    this.#reading ||= this.#wantsInput;
    nativeChannel().watch(
      this.#endpoint,
      this.#reading,
      this.#outbox.blocked,
      this.#inbox.awaited || this.#outbox.awaited,
    );
  }

  /** One read for each turn of the event loop, so that a peer that floods its channel cannot starve the others. */
  #onReady(): void {
    if (this.#ended) return;
    this.#outbox.flush();
    this.#reading = this.#wantsInput;
    if (this.#reading) this.#read();
    this.#watch();
  }

  #read(): void {
    const fds: number[] = [];
    const count = nativeChannel().read(this.#endpoint, (readBuffer ??= Buffer.allocUnsafeSlow(READ_SIZE)), fds);
    if (count > 0) {
      try {
        this.#decoder.push(readBuffer, count, fds);
      } catch (error) {
        this.#end(error as Error);
      }
    } else if (count === 0) {
      const cut = this.#decoder.midFrame;
      this.#end(cut ? new VkmemError('ERR_CHANNEL_CLOSED', 'The peer left in the middle of a message') : null);
    } else if (count !== WOULD_BLOCK) {
      const error = systemError(count, 'receive a message');
      if (error.code === 'ERR_TOO_MANY_HANDLES' && !WINDOWS) this.#inbox.interrupt(error);
      else this.#end(error);
    }
  }

  #deliver(frame: Frame): void {
    const { attachments, semaphores } = receiveAttachments(frame, this.#endpoint);
    const count = frame.descriptors.length;
    if (WINDOWS && count > 0) this.#outbox.sendReceipt();
    const weight = frame.size + MESSAGE_WEIGHT + ATTACHMENT_WEIGHT * count;
    this.#inbox.put({ message: frame.message as Incoming, attachments, semaphores }, weight);
  }

  #end(error: Error | null): void {
    if (this.#ended) return;
    this.#ended = true;
    nativeChannel().close(this.#endpoint);
    closeAll(this.#decoder.abandon());
    const reason = this.#disposed
      ? 'the channel was disposed first'
      : (error?.message ?? 'the peer has closed the channel');
    this.#outbox.end(
      new VkmemError('ERR_CHANNEL_CLOSED', `Cannot send the message: ${reason}`, error ? { cause: error } : {}),
    );
    this.#inbox.end(error);
  }
}
