const [LINE_FEED, CARRIAGE_RETURN] = [0x0a, 0x0d];

/** Whether a byte of UTF-8 is not the first of its character. */
export function isContinuation(byte: number | undefined): boolean {
  return ((byte ?? 0) & 0xc0) === 0x80;
}

/** A fault at one place in UTF-8 text. Its message starts with the line and the column, both counted from 1. */
export class TextError extends SyntaxError {
  constructor(bytes: Uint8Array, offset: number, problem: string) {
    let line = 1;
    let column = 1;
    for (let at = 0; at < offset; at++) {
      const byte = bytes[at];
      if (byte === LINE_FEED || (byte === CARRIAGE_RETURN && bytes[at + 1] !== LINE_FEED)) {
        line++;
        column = 1;
      } else if (!isContinuation(byte)) {
        column++;
      }
    }
    super(`line ${line}, column ${column}: ${problem}`);
  }
}
