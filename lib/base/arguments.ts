// Checks of what callers pass. Each returns the value, so that a property is read once and a getter cannot change it
// between the check and its use. The busiest keep their rare cases apart, so that V8 finds them small enough to inline.
import { adviceOn } from './nearest.js';

/** A short rendering of any value. It runs none of the value's own code. */
export function show(value: unknown): string {
  switch (typeof value) {
    case 'string':
      return `'${value.length > 80 ? `${value.slice(0, 80)}…` : value}'`;
    case 'bigint':
      return `${value}n`;
    case 'function':
      return 'a function';
    case 'object':
      return value === null ? 'null' : Array.isArray(value) ? 'an array' : 'an object';
    default:
      return String(value);
  }
}

/** A `TypeError` with the `code` that Node's own modules give one. */
export function typeError(message: string, options?: ErrorOptions): TypeError {
  // eslint-disable-next-line no-restricted-syntax -- this adds the code
  return Object.assign(new TypeError(message, options), { code: 'ERR_INVALID_ARG_TYPE' });
}

/** The same for a `RangeError`. */
export function rangeError(message: string, options?: ErrorOptions): RangeError {
  // eslint-disable-next-line no-restricted-syntax -- this adds the code
  return Object.assign(new RangeError(message, options), { code: 'ERR_OUT_OF_RANGE' });
}

export function wrongType(expected: string, name: string, value: unknown): TypeError {
  return typeError(`Expected ${expected} for ${name}, received ${show(value)}`);
}

export function outOfRange(expected: string, name: string, value: unknown): RangeError {
  return rangeError(`Expected ${expected} for ${name}, received ${show(value)}`);
}

/** `what` is the kind of name, such as 'option' or 'handle type'. `meant` is given by a caller that knows. */
export function unknownName(
  what: string,
  name: string,
  value: string,
  known: readonly string[],
  meant?: string,
): TypeError {
  return typeError(`Unknown ${what} ${show(value)} in ${name}; ${adviceOn(value, known, meant)}`);
}

/** A whole number, given as a number or a bigint. Nothing is rounded. */
export function integer(value: unknown, name: string, min = 0, max = Number.MAX_SAFE_INTEGER): number {
  if (typeof value === 'number' && Number.isInteger(value) && value >= min && value <= max) return value + 0; // not -0
  return bigInteger(value, name, min, max);
}

function bigInteger(value: unknown, name: string, min: number, max: number): number {
  if (typeof value === 'bigint' && value >= min && value <= max) return Number(value);
  const fail = typeof value === 'number' || typeof value === 'bigint' ? outOfRange : wrongType;
  throw fail(`an integer from ${min} to ${max === Number.MAX_SAFE_INTEGER ? '2^53 - 1' : max}`, name, value);
}

export function uint32(value: unknown, name: string, min = 0): number {
  return integer(value, name, min, 0xffffffff);
}

/** An address or a Vulkan handle. */
export function uint64(value: unknown, name: string): bigint {
  if (typeof value !== 'bigint') throw wrongType('a bigint', name, value);
  if (BigInt.asUintN(64, value) !== value) throw outOfRange('a bigint from 0 to 2^64 - 1', name, value);
  return value;
}

export function boolean(value: unknown, name: string, fallback?: boolean): boolean {
  if (typeof value === 'boolean') return value;
  if (value === undefined && fallback !== undefined) return fallback;
  throw wrongType('a boolean', name, value);
}

export function string(value: unknown, name: string): string {
  if (typeof value !== 'string') throw wrongType('a string', name, value);
  return value;
}

export function array(value: unknown, name: string): readonly unknown[] {
  if (!Array.isArray(value)) throw wrongType('an array', name, value);
  return value;
}

export function oneOf<const Name extends string>(value: unknown, name: string, known: readonly Name[]): Name {
  if (known.includes(value as Name)) return value as Name;
  throw unknownName('value', name, string(value, name), known);
}

export function object(value: unknown, name: string): Readonly<Record<string, unknown>> {
  if (typeof value !== 'object' || value === null || Array.isArray(value)) throw wrongType('an object', name, value);
  return value as Record<string, unknown>;
}

/** An object with no key outside `keys`: a misspelt option would otherwise be ignored in silence. */
export function options<const Key extends string>(
  value: unknown,
  name: string,
  keys: readonly Key[],
): Readonly<Partial<Record<Key, unknown>>> {
  const given = object(value, name);
  next: for (const key in given) {
    // A plain loop compares interned strings inline; `includes` and `Set.has` are calls, and this is on hot paths.
    for (let i = 0; i < keys.length; i++) if (keys[i] === key) continue next;
    throw unknownName('member', name, key, keys);
  }
  return given as Partial<Record<Key, unknown>>;
}
