/** A fault at one place in a text. Its message starts with the line and the column, both counted from 1. */
export class TextError extends SyntaxError {
  constructor(text: string, offset: number, problem: string) {
    let line = 1;
    let column = 1;
    for (let at = 0; at < offset; at++) {
      const unit = text.charCodeAt(at);
      if (unit === 0x0a || (unit === 0x0d && text[at + 1] !== '\n')) [line, column] = [line + 1, 1];
      // The second half of a surrogate pair is no character of its own.
      else if ((unit & 0xfc00) !== 0xdc00) column++;
    }
    super(`line ${line}, column ${column}: ${problem}`);
  }
}
