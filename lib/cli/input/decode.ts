import { isUtf8 } from 'node:buffer';

import { TextError } from './position.js';

export interface Decoded {
  /** Without its byte-order mark, and with U+FFFD for bytes that are no character. */
  readonly text: string;
  /** The first such bytes, if there are any. */
  readonly fault: TextError | undefined;
}

/** Decodes JSON saved as UTF-8 or UTF-16, with or without a byte-order mark. */
export function decode(bytes: Buffer): Decoded {
  const encoding = encodingOf(bytes);
  // A file that went through two tools can carry a mark from each.
  const text = new TextDecoder(encoding).decode(bytes).replace(/^\ufeff+/, '');
  if (encoding === 'utf-8' ? isUtf8(bytes) : isUtf16(bytes, encoding)) return { text, fault: undefined };
  const problem = `these bytes are not ${encoding.toUpperCase()}; save the file as UTF-8`;
  return { text, fault: new TextError(text, text.indexOf('\ufffd'), problem) };
}

// JSON starts with an ASCII character, so where the zero bytes are tells the encoding of a file with no mark.
function encodingOf(bytes: Buffer): string {
  const head = bytes.toString('hex', 0, 4);
  if (/^(0000|....0000)/.test(head)) throw new SyntaxError('the file is UTF-32 or binary; save it as UTF-8');
  if (/^(fffe|..00)/.test(head)) return 'utf-16le';
  if (/^(feff|00)/.test(head)) return 'utf-16be';
  return 'utf-8';
}

function isUtf16(bytes: Buffer, encoding: string): boolean {
  try {
    new TextDecoder(encoding, { fatal: true }).decode(bytes);
    return true;
  } catch {
    return false;
  }
}
