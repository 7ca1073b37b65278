import { disposedError } from '../base/errors.js';
import { readSignal, type WaitOptions } from '../base/wait.js';
import { systemError, WINDOWS } from '../handles/native.js';
import { listenError, pathOf } from './address.js';
import { Channel } from './channel.js';
import { iterate, Mailbox } from './mailbox.js';
import { nativeChannel, WOULD_BLOCK, type Endpoint } from './native.js';
import { readChannelOptions, type ChannelOptions } from './options.js';

/** Linux keeps a backlog in the kernel. On Windows clients need this side to connect, and to finish their sends. */
const BACKLOG = WINDOWS ? 64 : 0;

/** Accepts channels under one name. It holds the process open only while an `accept` is waiting. */
export class ChannelServer<Incoming = unknown, Outgoing = Incoming>
  implements AsyncIterable<Channel<Incoming, Outgoing>>, Disposable
{
  readonly #endpoint: Endpoint;
  readonly #backlog = new Mailbox<Channel<Incoming, Outgoing>>(this.#watch.bind(this));
  #disposed = false;
  /** The socket or pipe, for programs that do not use vkmem. `connect` takes it too. */
  readonly path: string;

  private constructor(path: string, allowOtherUsers: boolean) {
    this.path = path;
    this.#endpoint = nativeChannel().listen(path, allowOtherUsers, this.#onReady.bind(this));
    if (this.#endpoint < 0) throw listenError(this.#endpoint, path);
    this.#watch();
  }

  /** @internal */
  static open<Incoming, Outgoing>(path: string, allowOtherUsers: boolean): ChannelServer<Incoming, Outgoing> {
    return new ChannelServer(path, allowOtherUsers);
  }

  /** True after `dispose()`. */
  get disposed(): boolean {
    return this.#disposed;
  }

  /**
   * The next client's channel, which belongs to the caller. Only `ERR_DISPOSED` is final: after any other error, such
   * as `ERR_TOO_MANY_HANDLES`, the server still listens.
   */
  async accept(options?: WaitOptions): Promise<Channel<Incoming, Outgoing>> {
    const channel = await this.#next(readSignal(options));
    if (channel === null) throw disposedError('ChannelServer');
    return channel;
  }

  /** Accepts until the server is disposed. Leaving the loop early leaves it listening. */
  [Symbol.asyncIterator](): AsyncIterator<Channel<Incoming, Outgoing>> {
    if (this.#disposed) throw disposedError('ChannelServer');
    return iterate(() => this.#next(undefined));
  }

  /** Stops listening, frees the name and drops the clients that were not accepted. Accepted channels stay open. */
  dispose(): void {
    this.#disposed = true;
    nativeChannel().close(this.#endpoint);
    this.#backlog.end(null);
    for (const channel of this.#backlog.drain()) channel.dispose();
  }

  /** The same as `dispose()`. */
  [Symbol.dispose](): void {
    this.dispose();
  }

  #next(signal: AbortSignal | undefined): Promise<Channel<Incoming, Outgoing> | null> {
    const channel = this.#backlog.take(signal);
    this.#watch();
    return channel;
  }

  get #hasRoom(): boolean {
    return this.#backlog.awaited || this.#backlog.load < BACKLOG;
  }

  #watch(): void {
    nativeChannel().watch(this.#endpoint, this.#hasRoom, false, this.#backlog.awaited);
  }

  #onReady(): void {
    if (this.#disposed || !this.#hasRoom) return;
    const result = Channel.open<Incoming, Outgoing>((onReady) => nativeChannel().accept(this.#endpoint, onReady));
    if (typeof result === 'number' && result !== WOULD_BLOCK) {
      this.#backlog.interrupt(systemError(result, `accept a client at ${this.path}`));
      // The cause is likely to last, so the next try is left to the next call of accept().
      nativeChannel().watch(this.#endpoint, false, false, false);
      return;
    }
    if (typeof result !== 'number') this.#backlog.put(result, 1);
    this.#watch();
  }
}

/**
 * Listens under a name, which is private to the current user, or at a path (anything with a slash). A socket that a
 * dead server left is replaced; a live server makes it reject with `ERR_ADDRESS_IN_USE`.
 */
export function listen<Incoming = unknown, Outgoing = Incoming>(
  name: string,
  options?: ChannelOptions,
): Promise<ChannelServer<Incoming, Outgoing>> {
  return new Promise((resolve) => {
    const { allowOtherUsers } = readChannelOptions(options);
    resolve(ChannelServer.open(pathOf(name), allowOtherUsers));
  });
}
