import { isUtf8 } from 'node:buffer';
import { VkmemError } from '../base/errors.js';
import { record } from '../handles/descriptor-members.js';
import { readSemaphoreDescriptor } from '../handles/exported-semaphore.js';
import { readDescriptor } from '../handles/read-descriptor.js';
import * as wire from './wire.js';
import { FIELD, HANDLE_SIZE, HEADER_SIZE } from './wire.js';

export interface Frame {
  readonly message: unknown;
  readonly descriptors: readonly wire.WireDescriptor[];
  /** In the descriptors' order: fds of this process, now the sink's to close, or inline values of the peer's process. */
  readonly handles: readonly number[];
  /** In bytes, on the wire. */
  readonly size: number;
}

export interface FrameSink {
  frame(frame: Frame): void;
  receipt(): void;
}

export function protocolError(problem: string, options?: ErrorOptions): VkmemError {
  return new VkmemError('ERR_PROTOCOL', `The peer sent ${problem}; it must speak vkmem's wire format`, options);
}

/** Turns a stream, split anywhere, into frames. It holds at most one, and is of no more use once it has thrown. */
export class Decoder {
  readonly #sink: FrameSink;
  readonly #inline: boolean;
  readonly #header = Buffer.alloc(HEADER_SIZE);
  /** The unfinished frame: `#header` until its size is known. */
  #partial = this.#header;
  #filled = 0;
  /** The fds of the current frame. */
  #fds: number[] = [];
  /** The fds of the current chunk, until the frame with its last byte is reached. */
  #arrived: readonly number[] = [];

  /** `inlineHandles` selects the Windows form, where handle values are part of the frame. */
  constructor(sink: FrameSink, inlineHandles: boolean) {
    this.#sink = sink;
    this.#inline = inlineHandles;
  }

  /** Whether the stream would be cut short if it ended here. */
  get midFrame(): boolean {
    return this.#filled > 0;
  }

  /** Takes the first `length` bytes of `chunk`, and keeps no view of it. */
  push(chunk: Buffer, length: number, fds: readonly number[]): void {
    this.#arrived = fds;
    for (let at = 0; at < length;) {
      const size = this.#filled === 0 && length - at >= HEADER_SIZE ? this.#frameSize(chunk, at) : Infinity;
      if (size <= length - at) {
        if (at + size === length) this.#claimFds();
        this.#emit(chunk, at, size);
        at += size;
      } else {
        const copied = chunk.copy(this.#partial, this.#filled, at, length);
        this.#filled += copied;
        at += copied;
        if (at === length) this.#claimFds();
        if (this.#filled === this.#partial.length) this.#advance();
      }
    }
  }

  /** The fds that no frame has taken, for the caller to close. */
  abandon(): number[] {
    const fds = [...this.#fds, ...this.#arrived];
    this.#fds = [];
    this.#arrived = [];
    this.#partial = this.#header;
    this.#filled = 0;
    return fds;
  }

  /** The kernel may join earlier writes to one with fds, but never a later one. */
  #claimFds(): void {
    if (this.#arrived.length === 0) return;
    this.#fds.push(...this.#arrived);
    this.#arrived = [];
    wire.checkLimit(this.#fds.length, wire.MAX_ATTACHMENTS, 'fds');
  }

  #advance(): void {
    const bytes = this.#partial;
    const size = this.#frameSize(bytes, 0);
    if (size > bytes.length) {
      this.#partial = Buffer.allocUnsafe(size);
      bytes.copy(this.#partial);
    } else {
      this.#partial = this.#header;
      this.#filled = 0;
      this.#emit(bytes, 0, size);
    }
  }

  #frameSize(bytes: Buffer, at: number): number {
    if (bytes.readUInt32LE(at + FIELD.magic) !== wire.MAGIC) {
      throw protocolError(`a frame that starts with 0x${bytes.toString('hex', at, at + 4)} instead of 'VKMC'`);
    }
    const version = bytes.readUInt16LE(at + FIELD.version);
    if (version < wire.FIRST_VERSION || version > wire.SEMAPHORE_VERSION) {
      throw new VkmemError(
        'ERR_UNKNOWN_VERSION',
        `The peer speaks version ${version} of the wire format, but this release reads up to ${wire.SEMAPHORE_VERSION}; update vkmem`,
      );
    }
    const count = bytes.readUInt16LE(at + FIELD.attachments);
    const messageSize = bytes.readUInt32LE(at + FIELD.messageSize);
    const descriptorsSize = bytes.readUInt32LE(at + FIELD.descriptorsSize);
    wire.checkLimit(count, wire.MAX_ATTACHMENTS, 'attachments');
    wire.checkLimit(messageSize, wire.MAX_MESSAGE_SIZE, 'bytes of JSON');
    wire.checkLimit(descriptorsSize, wire.MAX_DESCRIPTORS_SIZE, 'bytes of descriptors');
    return HEADER_SIZE + messageSize + descriptorsSize + (this.#inline ? count * HANDLE_SIZE : 0);
  }

  #emit(bytes: Buffer, at: number, size: number): void {
    if (this.#inline && size === HEADER_SIZE) {
      this.#sink.receipt();
      return;
    }
    const count = bytes.readUInt16LE(at + FIELD.attachments);
    const messageEnd = at + HEADER_SIZE + bytes.readUInt32LE(at + FIELD.messageSize);
    const listEnd = messageEnd + bytes.readUInt32LE(at + FIELD.descriptorsSize);
    const message = parseJson(bytes, at + HEADER_SIZE, messageEnd, 'a message');
    const list = listEnd === messageEnd ? [] : parseJson(bytes, messageEnd, listEnd, 'a descriptor list');
    if (!Array.isArray(list) || list.length !== count) {
      throw protocolError(`a frame that declares ${count} attachments, but no array of as many descriptors`);
    }
    const descriptors = list.map(
      bytes.readUInt16LE(at + FIELD.version) === wire.FIRST_VERSION ? readDescriptor : readAnyDescriptor,
    );
    const handles = this.#inline ? list.map((_, i) => bytes.readUInt32LE(listEnd + i * HANDLE_SIZE)) : this.#fds;
    const declared = wire.countHandles(descriptors);
    if (handles.length !== declared)
      throw protocolError(`${handles.length} fds with a frame that declares ${declared}`);
    this.#fds = [];
    this.#sink.frame({ message, descriptors, handles, size });
  }
}

function readAnyDescriptor(value: unknown): wire.WireDescriptor {
  const { kind, signaled } = record(value, 'descriptor');
  if (kind !== 'semaphore') return readDescriptor(value);
  const descriptor = readSemaphoreDescriptor(value);
  return signaled === true && descriptor.handleType === 'sync-fd' ? { ...descriptor, signaled } : descriptor;
}

function parseJson(bytes: Buffer, start: number, end: number, what: string): unknown {
  const text = bytes.toString('utf8', start, end);
  if (text.includes('\ufffd') && !isUtf8(bytes.subarray(start, end))) throw protocolError(`${what} that is not UTF-8`);
  wire.checkDepth(text);
  try {
    return JSON.parse(text);
  } catch (cause) {
    throw protocolError(`${what} that is not JSON`, { cause });
  }
}
