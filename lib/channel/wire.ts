// The wire format, as docs/formats.md gives it: its layout and limits, and the writing of a frame.
import { typeError, wrongType } from '../base/arguments.js';
import { VkmemError } from '../base/errors.js';
import { handleCountOf, type MemoryDescriptor } from '../handles/descriptor.js';
import type { SemaphoreDescriptor } from '../handles/exported-semaphore.js';
import { ExternalHandle } from '../handles/external-handle.js';

/** One entry of a frame's descriptors. `signaled` marks a 'sync-fd' of -1, for which no fd travels. */
export type WireDescriptor = MemoryDescriptor | (SemaphoreDescriptor & { readonly signaled?: true });

/** 'VKMC' as a little-endian number. */
export const MAGIC = 0x434d4b56;
export const FIRST_VERSION = 1;
/** Only a frame that carries a semaphore has this version, so a peer that knows only the first reads all others. */
export const SEMAPHORE_VERSION = 2;
export const HEADER_SIZE = 16;
/** Where each field of the header starts. */
export const FIELD = { magic: 0, version: 4, attachments: 6, messageSize: 8, descriptorsSize: 12 } as const;
/** Of each handle value that ends a frame on Windows. */
export const HANDLE_SIZE = 4;

export const MAX_MESSAGE_SIZE = 1024 * 1024;
export const MAX_DESCRIPTORS_SIZE = 256 * 1024;
export const MAX_ATTACHMENTS = 64;
/** `JSON.parse` takes any depth, but whatever walks the result recursively does not. */
const MAX_DEPTH = 128;

const LONGEST_SMALL_JSON = 4096;
let scratch: Buffer | undefined;

const OPEN_ARRAY = 0x5b;
const CLOSE_ARRAY = 0x5d;
const OPEN_OBJECT = 0x7b;
const CLOSE_OBJECT = 0x7d;
const QUOTE = 0x22;
const BACKSLASH = 0x5c;

/** How many handles travel with these descriptors. */
export function countHandles(descriptors: readonly WireDescriptor[]): number {
  return descriptors.reduce((sum, each) => sum + ('kind' in each ? Number(!each.signaled) : handleCountOf(each)), 0);
}

export function checkLimit(amount: number, limit: number, unit: string): void {
  if (amount > limit) throw tooLarge(`has ${amount} ${unit}, but the limit is ${limit}`);
}

export function checkDepth(json: string): void {
  if (json.length <= 2 * MAX_DEPTH) return;
  let depth = 0;
  let quoted = false;
  for (let i = 0; i < json.length; i++) {
    const code = json.charCodeAt(i);
    if (code === QUOTE) quoted = !quoted;
    else if (quoted) i += code === BACKSLASH ? 1 : 0;
    else if (code === CLOSE_ARRAY || code === CLOSE_OBJECT) depth--;
    else if ((code === OPEN_ARRAY || code === OPEN_OBJECT) && ++depth > MAX_DEPTH) {
      throw tooLarge(`is nested deeper than the limit of ${MAX_DEPTH} levels`);
    }
  }
}

function tooLarge(problem: string, options?: ErrorOptions): VkmemError {
  const advice = 'split it, or put bulk data in an attachment';
  return new VkmemError('ERR_MESSAGE_TOO_LARGE', `The message ${problem}; ${advice}`, options);
}

/** A caller's message as JSON that is within the limits. */
export function serialize(message: unknown): string {
  let json: unknown;
  try {
    json = stringify(message);
  } catch (cause) {
    if (!(cause instanceof RangeError && /call stack|string length/.test(cause.message))) throw cause;
    throw tooLarge('is too long or too deep to be written as JSON', { cause });
  }
  if (typeof json !== 'string') throw wrongType('a JSON value', 'message', message);
  // No UTF-16 unit takes more than three bytes.
  if (3 * json.length > MAX_MESSAGE_SIZE) checkLimit(Buffer.byteLength(json), MAX_MESSAGE_SIZE, 'bytes of JSON');
  checkDepth(json);
  return json;
}

/** JSON makes `{}` of a handle or a resource, or fails on it. Only then is the slower search for one worth its time. */
function stringify(message: unknown): string | undefined {
  try {
    const json = JSON.stringify(message) as string | undefined;
    if (!json?.includes('{}')) return json;
  } catch (error) {
    if (!(error instanceof TypeError)) throw error;
  }
  try {
    return JSON.stringify(message, refuseHandles);
  } catch (cause) {
    if (!(cause instanceof TypeError) || 'code' in cause) throw cause;
    throw typeError(`Expected a JSON value for message: ${cause.message}`, { cause });
  }
}

function refuseHandles(key: string, value: unknown): unknown {
  if (typeof value !== 'object' || value === null) return value;
  const isOurs = ExternalHandle.is(value) || (Symbol.dispose in value && ('export' in value || 'planes' in value));
  if (!isOurs) return value;
  throw typeError(
    `Expected a JSON value for message, received ${key ? `one whose member '${key}' is ` : ''}a handle or an object ` +
      'that has one; only a channel carries a buffer, an image or a semaphore beside a message, in the attachments, ' +
      'as in channel.send(message, [frame])',
  );
}

/** `inlineHandles` is empty except on Windows. */
export function encodeFrame(
  json: string,
  descriptors: readonly WireDescriptor[],
  inlineHandles: readonly number[],
): Buffer {
  // Descriptors are ASCII, and the most that may be sent fit in their limit.
  const list = descriptors.length === 0 ? '' : JSON.stringify(descriptors);
  const messageSize = Buffer.byteLength(json);
  const frame = Buffer.allocUnsafe(HEADER_SIZE + messageSize + list.length + HANDLE_SIZE * inlineHandles.length);
  const version = descriptors.some((descriptor) => 'kind' in descriptor) ? SEMAPHORE_VERSION : FIRST_VERSION;
  writeHeader(frame, version, descriptors.length, messageSize, list.length);
  let at = HEADER_SIZE + frame.write(json + list, HEADER_SIZE);
  for (const value of inlineHandles) at = frame.writeUInt32LE(value, at);
  return frame;
}

/** Where {@link encodeSmallFrame} writes. */
export function smallFrame(): Buffer {
  return (scratch ??= Buffer.allocUnsafeSlow(HEADER_SIZE + 3 * LONGEST_SMALL_JSON));
}

/** Encodes a message with no attachments without allocating. Gives the frame's size, or 0 if it is not small. */
export function encodeSmallFrame(json: string): number {
  if (json.length > LONGEST_SMALL_JSON) return 0;
  const frame = smallFrame();
  const messageSize = frame.write(json, HEADER_SIZE);
  writeHeader(frame, FIRST_VERSION, 0, messageSize, 0);
  return HEADER_SIZE + messageSize;
}

function writeHeader(
  frame: Buffer,
  version: number,
  attachments: number,
  messageSize: number,
  descriptorsSize: number,
): void {
  frame.writeUInt32LE(MAGIC, FIELD.magic);
  frame.writeUInt16LE(version, FIELD.version);
  frame.writeUInt16LE(attachments, FIELD.attachments);
  frame.writeUInt32LE(messageSize, FIELD.messageSize);
  frame.writeUInt32LE(descriptorsSize, FIELD.descriptorsSize);
}

/** Windows: tells the sender of the oldest frame with attachments that its handles have been copied. */
export function encodeReceipt(): Buffer {
  return encodeFrame('', [], []);
}
