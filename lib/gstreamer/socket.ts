import { resolve } from 'node:path';
import { string } from '../base/arguments.js';
import { VkmemError } from '../base/errors.js';
import { pathOf } from '../channel/address.js';
import { nativeChannel, READ_SIZE, WOULD_BLOCK, type Endpoint } from '../channel/native.js';
import { closeAll, nativeHandles, systemError, WINDOWS } from '../handles/native.js';
import { commandSize, HEADER_SIZE, unixFdError } from './commands.js';

/** The most memories that a command can declare. */
const MAX_FDS = 255;
/** Far more commands than there can be frames in flight. */
const MAX_UNSENT = 4096;

/** Unlike a channel's name, it is a path with or without a slash, as it is for `socket-path`. */
export function socketPath(given: unknown): string {
  const path = string(given, 'path');
  if (WINDOWS) throw new VkmemError('ERR_UNSUPPORTED', "GStreamer's unixfd elements do not exist on Windows");
  return pathOf(path && resolve(path));
}

export interface CommandHandler {
  /** `payload` lasts for the call only. What it takes out of `fds` is its own to close. If it throws, the socket ends. */
  command(type: number, payload: Buffer, fds: number[]): void;
  /** The peer has left or has broken the protocol. It is not called after `dispose()`, nor from inside `send`. */
  end(error: Error | null): void;
}

let readBuffer: Buffer | undefined;

/** A Unix socket that carries commands and their fds. */
export class CommandSocket {
  readonly #endpoint: Endpoint;
  readonly #handler: CommandHandler;
  /** The start of a command, and its fds. */
  #partial = Buffer.alloc(0);
  readonly #fds: number[] = [];
  readonly #unsent: { bytes: Buffer; readonly fds: number[] }[] = [];
  #sendFailure: Error | null | undefined;
  #reading = true;
  #keepAlive = false;
  #ending = false;
  #disposed = false;

  private constructor(endpoint: Endpoint, handler: CommandHandler) {
    this.#endpoint = endpoint;
    this.#handler = handler;
    this.#watch();
  }

  /** `open` makes the endpoint. If it gives a negative status, so does this. */
  static open(open: (onReady: () => void) => Endpoint, handler: CommandHandler): CommandSocket | number {
    const endpoint = open(() => {
      socket.#onReady();
    });
    if (endpoint < 0) return endpoint;
    const socket = new CommandSocket(endpoint, handler);
    return socket;
  }

  /** Whether to read what arrives, and whether waiting for it holds the process open. At first it reads and does not. */
  watch(reading: boolean, keepAlive: boolean): void {
    this.#reading = reading;
    this.#keepAlive = keepAlive;
    this.#watch();
  }

  /** The fds stay the caller's. */
  send(bytes: Buffer, fds: readonly number[] = []): void {
    if (this.#disposed || this.#sendFailure !== undefined) return;
    const copies = fds.map((fd) => nativeHandles().duplicate(fd));
    this.#unsent.push({ bytes, fds: copies.filter((fd) => fd >= 0) });
    const failure = copies.find((status) => status < 0);
    if (failure === undefined) this.#flush();
    else this.#stopSending(failure);
    this.#watch();
  }

  /** Handles what has arrived, up to one command with fds. False if there was nothing. */
  read(): boolean {
    if (this.#disposed) return false;
    const arrived: number[] = [];
    const count = nativeChannel().read(this.#endpoint, (readBuffer ??= Buffer.allocUnsafeSlow(READ_SIZE)), arrived);
    this.#fds.push(...arrived);
    try {
      if (count > 0) this.#split(Buffer.concat([this.#partial, readBuffer.subarray(0, count)]));
      else if (count === 0) this.#end(null);
      else if (count !== WOULD_BLOCK) throw systemError(count, "receive GStreamer's command");
    } catch (error) {
      this.#end(error as Error);
    }
    return count > 0;
  }

  /** Closes it once all that was sent has been written. */
  disposeWhenSent(): void {
    this.#ending = true;
    if (this.#unsent.length === 0) this.dispose();
    this.#watch();
  }

  dispose(): void {
    this.#disposed = true;
    nativeChannel().close(this.#endpoint);
    closeAll(this.#fds.splice(0));
    this.#discardUnsent();
  }

  #watch(): void {
    // A socket with room is ready at once, so that is how a failed send gets to end it from the event loop.
    const writing = this.#unsent.length > 0 || Boolean(this.#sendFailure);
    nativeChannel().watch(this.#endpoint, this.#reading, writing, this.#keepAlive || (this.#ending && writing));
  }

  #onReady(): void {
    if (this.#disposed) return;
    this.#flush();
    if (this.#sendFailure) this.#end(this.#sendFailure);
    else if (this.#unsent.length > MAX_UNSENT) this.#end(unixFdError('commands without reading the answers'));
    else if (this.#ending && this.#unsent.length === 0) this.dispose();
    else if (this.#reading) this.read();
    this.#watch();
  }

  #split(bytes: Buffer): void {
    let rest = bytes;
    for (
      let size;
      rest.length >= HEADER_SIZE && (size = commandSize(rest)) <= rest.length;
      rest = rest.subarray(size)
    ) {
      this.#handler.command(rest.readUInt32LE(), rest.subarray(HEADER_SIZE, size), this.#fds);
      if (this.#disposed) return;
    }
    this.#partial = Buffer.from(rest);
    if (this.#fds.length > (rest.length === 0 ? 0 : MAX_FDS)) throw unixFdError('fds that no command declares');
  }

  #flush(): void {
    for (let next; (next = this.#unsent[0]);) {
      const count = nativeChannel().write(this.#endpoint, next.bytes, next.bytes.length, next.fds);
      if (count < 0) {
        if (count !== WOULD_BLOCK) this.#stopSending(count);
        return;
      }
      closeAll(next.fds.splice(0));
      next.bytes = next.bytes.subarray(count);
      if (next.bytes.length === 0) this.#unsent.shift();
    }
  }

  /** If the peer has only left, what it sent before that is still to be read. */
  #stopSending(status: number): void {
    const error = systemError(status, 'send a command to GStreamer');
    this.#sendFailure = error.code === 'ERR_CHANNEL_CLOSED' ? null : error;
    this.#discardUnsent();
  }

  #discardUnsent(): void {
    for (const { fds } of this.#unsent.splice(0)) closeAll(fds);
  }

  #end(error: Error | null): void {
    this.dispose();
    this.#handler.end(error);
  }
}
