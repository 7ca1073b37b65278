// JSON.parse will not do for files that people write: it rounds 64-bit numbers, keeps the last of two equal keys, has
// no limit on depth and, on Node 20, names no line. Nor will it do for a large dump, which has to be read piece by piece.
import { show, wrongType } from '../../base/arguments.js';
import type { Decoded } from './decode.js';
import { TextError } from './position.js';

const MAX_DEPTH = 100;
/** More characters than any number has that can be held exactly. */
const LONGEST_NUMBER = 1100;
/** An object that is read piece by piece may have millions of members, so only its first are checked for repeats. */
const REMEMBERED_KEYS = 64;
/** In bytes: where such reading cuts a string short. */
const LONGEST_PIECE = 1024;

const NUMBER = /^-?(0|[1-9]\d*)(?:\.(\d+))?(?:[eE]([+-]?\d+))?(?![\w.])/;
const KEYWORD = /^(?:true|false|null)\b/;
const ESCAPE = /\\(?:["\\/bfnrt]|u[\da-fA-F]{4})/g;
const TOKEN = /^(?:[\w.+-]{1,40}|[^])/u;

const byteOf = (character: string): number => character.charCodeAt(0);
const [QUOTE, BACKSLASH, COMMA, COLON, ZERO] = [byteOf('"'), byteOf('\\'), byteOf(','), byteOf(':'), byteOf('0')];
const [SPACE, TAB, LINE_FEED, CARRIAGE_RETURN] = [byteOf(' '), byteOf('\t'), byteOf('\n'), byteOf('\r')];
const [OPEN_OBJECT, CLOSE_OBJECT, OPEN_ARRAY, CLOSE_ARRAY] = [byteOf('{'), byteOf('}'), byteOf('['), byteOf(']')];
const END = -1;

/** What to do about the usual ways in which pasted text is not JSON, by how the offending text starts. */
const ADVICE: readonly (readonly [RegExp, string])[] = [
  [/^(\/[/*]|#)/, 'JSON has no comments'],
  [/^```/, 'remove the Markdown fence'],
  [/^-?(nan|inf|infinity)\b/i, 'JSON has only finite numbers'],
  [/^['`‘’“”„]/, 'JSON strings take straight double quotes'],
  [/^0x/i, 'put a hexadecimal number in double quotes'],
  [/^0\d/, 'a JSON number has no leading zero'],
  [/^(true|false|null|none)\b/i, 'JSON spells its keywords true, false and null'],
  [/^[a-z_]/i, 'put names in double quotes'],
  [/^[\s\u200b]/, 'replace this invisible character with a plain space'],
];

/** Strict JSON. A whole number that a `number` cannot hold exactly comes back as a bigint. */
export function parseJson(text: Decoded): unknown {
  const reader = new JsonReader(text);
  const value = reader.value();
  reader.end();
  return value;
}

/** Reads one value after another: whole with `value`, or piece by piece, which keeps nothing in memory. */
export class JsonReader {
  readonly #bytes: Buffer;
  /** Whether strings may be in a code page. */
  readonly #legacy: boolean;
  #at = 0;
  #depth = 0;

  constructor({ bytes, fault }: Decoded) {
    this.#bytes = bytes;
    this.#legacy = fault !== undefined;
  }

  /** What the next value is, by its first character. */
  get next(): 'object' | 'array' | 'string' | 'other' {
    const first = this.#peek();
    return first === OPEN_OBJECT ? 'object' : first === OPEN_ARRAY ? 'array' : first === QUOTE ? 'string' : 'other';
  }

  end(): void {
    if (this.#peek() !== END) throw this.#expected('the end of the file');
  }

  /** Steps over a comma between two documents, and says whether the second is there. */
  more(): boolean {
    if (this.#peek() === COMMA) this.#at++;
    return this.#peek() !== END;
  }

  value(): unknown {
    switch (this.next) {
      case 'object':
        return this.#object();
      case 'array': {
        const items: unknown[] = [];
        for (let more = this.#open(CLOSE_ARRAY); more; more = this.#separator(CLOSE_ARRAY)) items.push(this.value());
        return items;
      }
      case 'string':
        return this.#string(Infinity);
      default:
        return this.#literal();
    }
  }

  /** The next value where a string, a number or a keyword belongs. An object or an array comes back empty. */
  scalar(): unknown {
    const { next } = this;
    if (next === 'string') return this.#string(LONGEST_PIECE);
    if (next === 'other') return this.#literal();
    this.skip();
    return next === 'object' ? {} : [];
  }

  /** Steps over the next value, and gives its position. */
  skip(): number {
    const first = this.#peek();
    const start = this.#at;
    if (first === OPEN_OBJECT) {
      for (let more = this.#open(CLOSE_OBJECT); more; more = this.#separator(CLOSE_OBJECT)) {
        this.#expectKey();
        this.skip();
        this.#colon();
        this.skip();
      }
    } else if (first === OPEN_ARRAY) {
      for (let more = this.#open(CLOSE_ARRAY); more; more = this.#separator(CLOSE_ARRAY)) this.skip();
    } else if (first === QUOTE) {
      this.#skipString();
    } else {
      this.#literal();
    }
    return start;
  }

  /** The string that was skipped at `position`. Reading goes on from there. */
  stringAt(position: number): string {
    this.#at = position;
    return this.#string(LONGEST_PIECE);
  }

  /** Calls `read` for each member of the next object, to read or skip its value. Null has no members. */
  eachMember(path: string, read: (key: string) => void): void {
    if (!this.#isNext('object', path)) return;
    const seen: string[] = [];
    for (let more = this.#open(CLOSE_OBJECT); more; more = this.#separator(CLOSE_OBJECT)) {
      const start = this.#expectKey();
      const key = this.#string(LONGEST_PIECE);
      if (seen.length < REMEMBERED_KEYS) {
        if (seen.includes(key)) throw this.#repeated(key, start);
        seen.push(key);
      }
      this.#colon();
      read(key);
    }
  }

  /** Calls `read` for each item of the next array, to read or skip it. Null has no items. */
  eachItem(path: string, read: (index: number) => void): void {
    if (!this.#isNext('array', path)) return;
    let index = 0;
    for (let more = this.#open(CLOSE_ARRAY); more; more = this.#separator(CLOSE_ARRAY)) read(index++);
  }

  #isNext(wanted: 'object' | 'array', path: string): boolean {
    if (this.next === wanted) return true;
    const found = this.scalar();
    if (found !== null) throw wrongType(`an ${wanted}`, path, found);
    return false;
  }

  #object(): object {
    const members: Record<string, unknown> = {};
    for (let more = this.#open(CLOSE_OBJECT); more; more = this.#separator(CLOSE_OBJECT)) {
      const start = this.#expectKey();
      const key = this.#string(Infinity);
      if (Object.hasOwn(members, key)) throw this.#repeated(key, start);
      this.#colon();
      // Without a property of its own, assigning to this name would replace the prototype.
      if (key === '__proto__') Object.defineProperty(members, key, { enumerable: true, writable: true });
      members[key] = this.value();
    }
    return members;
  }

  #expectKey(): number {
    if (this.#peek() !== QUOTE) throw this.#expected('the name of a member');
    return this.#at;
  }

  #colon(): void {
    if (this.#peek() !== COLON) throw this.#expected("':'");
    this.#at++;
  }

  /** Steps over an opening bracket, and says whether an item follows. */
  #open(closing: number): boolean {
    if (this.#depth === MAX_DEPTH) throw this.#fault(`nested deeper than the limit of ${MAX_DEPTH}`);
    this.#depth++;
    this.#at++;
    return this.#peek() !== closing || this.#separator(closing);
  }

  /** Steps over what ends an item, and says whether another follows. */
  #separator(closing: number): boolean {
    const found = this.#peek();
    if (found !== COMMA && found !== closing) throw this.#expected(`',' or '${String.fromCharCode(closing)}'`);
    const start = this.#at++;
    if (found === closing) this.#depth--;
    else if (this.#peek() === closing)
      throw this.#fault(`remove this comma before '${String.fromCharCode(closing)}'`, start);
    return found === COMMA;
  }

  #literal(): unknown {
    // Most numbers are short and whole, and a dump has tens of millions.
    const start = this.#at;
    let end = start;
    let whole = 0;
    for (let digit; (digit = this.#byte(end) - ZERO) >= 0 && digit <= 9; end++) whole = whole * 10 + digit;
    const plain = end > start && end - start < 16 && (end - start === 1 || this.#byte(start) !== ZERO);
    if (plain && isDelimiter(this.#byte(end))) {
      this.#at = end;
      return whole;
    }

    for (end = start; end - start < LONGEST_NUMBER && !isDelimiter(this.#byte(end));) end++;
    const text = this.#bytes.toString('latin1', start, end);
    const match = NUMBER.exec(text) ?? KEYWORD.exec(text);
    if (!match) throw this.#expected('a value');
    const value: unknown = match.length === 1 ? JSON.parse(match[0]) : exactValue(match);
    if (value === undefined) throw this.#fault(`the number ${show(match[0])} cannot be held exactly`);
    this.#at += match[0].length;
    return value;
  }

  #string(longest: number): string {
    const start = this.#at + 1;
    this.#skipString();
    const text = this.#bytes.toString('utf8', start, Math.min(this.#at - 1, start + longest));
    return text.includes('\\') ? text.replace(ESCAPE, (escape) => JSON.parse(`"${escape}"`) as string) : text;
  }

  #skipString(): void {
    const start = this.#at++;
    for (let byte; (byte = this.#byte(this.#at)) !== QUOTE;) {
      if (byte === BACKSLASH) this.#skipEscape();
      else if (byte >= SPACE) this.#at++;
      else if (isLineEnd(byte)) throw this.#fault('this string has no closing quote on its line', start);
      else
        throw this.#fault(`write the control character in this string as ${JSON.stringify(String.fromCharCode(byte))}`);
    }
    this.#at++;
  }

  #skipEscape(): void {
    if (this.#legacy && this.#byte(this.#at - 1) >= 0x80) {
      // In CP932, GBK and Big5 the second byte of a character may be that of a backslash. VMA escapes it, and an editor
      // that saves in the code page does not, so only what follows a quote can tell whether that ends the string.
      while (this.#byte(this.#at) === BACKSLASH) this.#at++;
      if (this.#byte(this.#at) !== QUOTE) return;
      const quote = this.#at++;
      if (isDelimiter(this.#peek())) this.#at = quote;
      return;
    }
    const text = this.#bytes.toString('latin1', this.#at, this.#at + 6);
    if (text.search(ESCAPE) !== 0) throw this.#fault('unknown escape; write a backslash as \\\\');
    this.#at += 2;
  }

  #byte(at: number): number {
    return this.#bytes[at] ?? END;
  }

  /** The next byte that is not white space. */
  #peek(): number {
    let byte = this.#byte(this.#at);
    while (isSpace(byte)) byte = this.#byte(++this.#at);
    return byte;
  }

  #expected(what: string): TextError {
    const ahead = this.#bytes.toString('utf8', this.#at, this.#at + 40);
    const token = TOKEN.exec(ahead)?.[0];
    const advice = ADVICE.find(([pattern]) => pattern.test(ahead))?.[1];
    const found = token === undefined ? 'the end of the file' : show(token);
    return this.#fault(`expected ${what}, found ${found}${advice === undefined ? '' : `; ${advice}`}`);
  }

  #repeated(key: string, start: number): TextError {
    return this.#fault(`the member ${show(key)} is given twice; keep one`, start);
  }

  #fault(problem: string, offset = this.#at): TextError {
    return new TextError(this.#bytes, offset, problem);
  }
}

function isLineEnd(byte: number): boolean {
  return byte === LINE_FEED || byte === CARRIAGE_RETURN || byte === END;
}

function isSpace(byte: number): boolean {
  return byte === SPACE || byte === LINE_FEED || byte === CARRIAGE_RETURN || byte === TAB;
}

/** Whether this may follow a value or the name of a member. */
function isDelimiter(byte: number): boolean {
  return (
    byte === COMMA || byte === CLOSE_OBJECT || byte === CLOSE_ARRAY || byte === COLON || isSpace(byte) || byte === END
  );
}

/** Undefined for a fraction that would pass for a whole number, and for what is beyond any `number`. */
function exactValue([literal, whole = '', fraction = '', exponent = '0']: RegExpExecArray):
  number | bigint | undefined {
  const rounded = Number(literal);
  if (!Number.isInteger(rounded)) return Number.isFinite(rounded) ? rounded : undefined;
  if (Number.isSafeInteger(rounded) && fraction === '' && exponent === '0') return rounded;

  const digits = whole + fraction;
  const point = Math.max(0, whole.length + Number(exponent));
  if (/[1-9]/.test(digits.slice(point))) return undefined;
  if (Number.isSafeInteger(rounded)) return rounded;
  return BigInt(digits.slice(0, point).padEnd(point, '0')) * BigInt(Math.sign(rounded));
}
