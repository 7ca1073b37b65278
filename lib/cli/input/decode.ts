// Files stay bytes, which live outside the JavaScript heap: as a string, a large dump would fill half of it.
import { isUtf8 } from 'node:buffer';

import { isContinuation, TextError } from './position.js';

export interface Decoded {
  /** UTF-8 with no byte-order mark, unless there is a `fault`. */
  readonly bytes: Buffer;
  /** The first bytes that are no character, if there are any. */
  readonly fault: TextError | undefined;
}

const CHUNK = 2 ** 20;
const MARK = Buffer.from('\ufeff');

/** Decodes text saved as UTF-8 or UTF-16, with or without a byte-order mark. */
export function decode(file: Buffer): Decoded {
  const encoding = encodingOf(file);
  let bytes = encoding === 'utf-8' ? file : fromUtf16(file, encoding);
  // A file that went through two tools can carry a mark from each.
  while (MARK.equals(bytes.subarray(0, MARK.length))) bytes = bytes.subarray(MARK.length);
  const offset = encoding === 'utf-8' ? firstInvalid(bytes) : isUtf16(file, encoding) ? -1 : bytes.indexOf('\ufffd');
  if (offset < 0) return { bytes, fault: undefined };
  const problem = `these bytes are not ${encoding.toUpperCase()}; save the file as UTF-8`;
  return { bytes, fault: new TextError(bytes, offset, problem) };
}

// The text starts with an ASCII character, so where the zero bytes are tells the encoding of a file with no mark.
function encodingOf(bytes: Buffer): string {
  const head = bytes.toString('hex', 0, 4);
  if (/^(0000|....0000)/.test(head)) throw new SyntaxError('the file is UTF-32 or binary; save it as UTF-8');
  if (/^(fffe|..00)/.test(head)) return 'utf-16le';
  if (/^(feff|00)/.test(head)) return 'utf-16be';
  return 'utf-8';
}

function* decodeInChunks(bytes: Buffer, encoding: string, fatal = false): Generator<string> {
  const decoder = new TextDecoder(encoding, { fatal });
  for (let at = 0; at < bytes.length; at += CHUNK) {
    yield decoder.decode(bytes.subarray(at, at + CHUNK), { stream: at + CHUNK < bytes.length });
  }
}

function fromUtf16(file: Buffer, encoding: string): Buffer {
  let size = 0;
  for (const text of decodeInChunks(file, encoding)) size += Buffer.byteLength(text);
  const bytes = Buffer.allocUnsafe(size);
  let end = 0;
  for (const text of decodeInChunks(file, encoding)) end += bytes.write(text, end);
  return bytes;
}

function isUtf16(file: Buffer, encoding: string): boolean {
  try {
    for (const chunks = decodeInChunks(file, encoding, true); !chunks.next().done;);
    return true;
  } catch {
    return false;
  }
}

/** -1 if all of it is UTF-8. */
function firstInvalid(bytes: Buffer): number {
  for (let start = 0, end; start < bytes.length; start = end) {
    for (end = start + CHUNK; end < start + CHUNK + 3 && isContinuation(bytes[end]);) end++;
    const chunk = bytes.subarray(start, end);
    if (!isUtf8(chunk)) return start + Buffer.byteLength(chunk.toString().split('\ufffd', 1)[0]!);
  }
  return -1;
}
