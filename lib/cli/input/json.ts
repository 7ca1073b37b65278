// JSON.parse will not do for files that people write: it rounds 64-bit numbers, keeps the last of two equal keys, has
// no limit on depth and, on Node 20, names no line.
import { show } from '../../base/arguments.js';
import { TextError } from './position.js';

const MAX_DEPTH = 100;

const NUMBER = /-?(0|[1-9]\d*)(?:\.(\d+))?(?:[eE]([+-]?\d+))?(?![\w.])/y;
const KEYWORD = /(?:true|false|null)\b/y;
const ESCAPE = /\\(?:["\\/bfnrt]|u[\da-fA-F]{4})/y;
const TOKEN = /[\w.+-]{1,40}|[^]/uy;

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
export function parseJson(text: string): unknown {
  return new Parser(text).document();
}

class Parser {
  readonly #text: string;
  #at = 0;

  constructor(text: string) {
    this.#text = text;
  }

  document(): unknown {
    const value = this.#value(0);
    if (this.#peek() !== undefined) throw this.#expected('the end of the file');
    return value;
  }

  #value(depth: number): unknown {
    const first = this.#peek();
    if (first === '"') return this.#string();
    if (first === '{' || first === '[') {
      if (depth === MAX_DEPTH) throw this.#fault(`nested deeper than the limit of ${MAX_DEPTH}`);
      return first === '{' ? this.#object(depth + 1) : this.#array(depth + 1);
    }
    const start = this.#at;
    const number = this.#match(NUMBER);
    if (number) {
      const value = exactValue(number);
      if (value === undefined) throw this.#fault(`the number ${show(number[0])} cannot be held exactly`, start);
      return value;
    }
    const keyword = this.#match(KEYWORD);
    if (keyword) return JSON.parse(keyword[0]);
    throw this.#expected('a value');
  }

  #object(depth: number): object {
    const members: Record<string, unknown> = {};
    for (let more = this.#open('}'); more; more = this.#separator('}')) {
      if (this.#peek() !== '"') throw this.#expected('the name of a member');
      const start = this.#at;
      const key = this.#string();
      if (Object.hasOwn(members, key)) throw this.#fault(`the member ${show(key)} is given twice; keep one`, start);
      if (this.#peek() !== ':') throw this.#expected("':'");
      this.#at++;
      // Without a property of its own, assigning to this name would replace the prototype.
      if (key === '__proto__') Object.defineProperty(members, key, { enumerable: true, writable: true });
      members[key] = this.#value(depth);
    }
    return members;
  }

  #array(depth: number): unknown[] {
    const items = [];
    for (let more = this.#open(']'); more; more = this.#separator(']')) items.push(this.#value(depth));
    return items;
  }

  /** Steps over an opening bracket, and says whether an item follows. */
  #open(closing: string): boolean {
    this.#at++;
    if (this.#peek() !== closing) return true;
    this.#at++;
    return false;
  }

  /** Steps over what ends an item, and says whether another follows. */
  #separator(closing: string): boolean {
    const found = this.#peek();
    if (found !== ',' && found !== closing) throw this.#expected(`',' or '${closing}'`);
    const start = this.#at++;
    if (found === ',' && this.#peek() === closing) throw this.#fault(`remove this comma before '${closing}'`, start);
    return found === ',';
  }

  #string(): string {
    const start = this.#at++;
    let escaped = false;
    for (let unit = this.#text[this.#at]; unit !== '"'; unit = this.#text[this.#at]) {
      if (unit === undefined || unit === '\n' || unit === '\r') {
        throw this.#fault('this string has no closing quote on its line', start);
      }
      if (unit < ' ') throw this.#fault(`write the control character in this string as ${JSON.stringify(unit)}`);
      if (unit !== '\\') this.#at++;
      else if (this.#match(ESCAPE)) escaped = true;
      else throw this.#fault('unknown escape; write a backslash as \\\\');
    }
    const end = this.#at++;
    return escaped ? (JSON.parse(this.#text.slice(start, end + 1)) as string) : this.#text.slice(start + 1, end);
  }

  /** The next character that is not white space. */
  #peek(): string | undefined {
    let unit = this.#text[this.#at];
    while (unit === ' ' || unit === '\n' || unit === '\r' || unit === '\t') unit = this.#text[++this.#at];
    return unit;
  }

  #match(pattern: RegExp): RegExpExecArray | null {
    pattern.lastIndex = this.#at;
    const match = pattern.exec(this.#text);
    if (match) this.#at = pattern.lastIndex;
    return match;
  }

  #expected(what: string): TextError {
    const start = this.#at;
    const ahead = this.#text.slice(start, start + 10);
    const token = this.#match(TOKEN)?.[0];
    const advice = ADVICE.find(([pattern]) => pattern.test(ahead))?.[1];
    const found = token === undefined ? 'the end of the file' : show(token);
    return this.#fault(`expected ${what}, found ${found}${advice === undefined ? '' : `; ${advice}`}`, start);
  }

  #fault(problem: string, offset = this.#at): TextError {
    return new TextError(this.#text, offset, problem);
  }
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
