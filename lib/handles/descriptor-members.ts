// Checks of single members of a descriptor. Each gives the value back, or throws ERR_INVALID_DESCRIPTOR.
import { show } from '../base/arguments.js';
import { VkmemError } from '../base/errors.js';

const UINT32_MAX = 0xffffffff;
const UUID = /^[0-9a-f]{8}-[0-9a-f]{4}-[0-9a-f]{4}-[0-9a-f]{4}-[0-9a-f]{12}$/;

export function uuid(value: unknown, name: string): string {
  if (typeof value === 'string' && UUID.test(value)) return value;
  throw malformed(name, value, 'a UUID in lower-case hex digits, grouped 8-4-4-4-12');
}

export function whole(value: unknown, name: string, min = 0, max = UINT32_MAX): number {
  const number = typeof value === 'bigint' ? Number(value) : value;
  if (typeof number === 'number' && Number.isInteger(number) && number >= min && number <= max) return number + 0;
  throw malformed(name, value, `an integer from ${min} to ${max}`);
}

export function flag(value: unknown, name: string): boolean {
  if (typeof value === 'boolean') return value;
  throw malformed(name, value, 'a boolean');
}

export function record(value: unknown, name: string): Readonly<Record<string, unknown>> {
  if (typeof value === 'object' && value !== null && !Array.isArray(value)) return value as Record<string, unknown>;
  throw malformed(name, value, 'an object');
}

export function malformed(name: string, value: unknown, expected: string): VkmemError {
  return invalid(`${name} is ${show(value)}, but must be ${expected}`);
}

export function invalid(problem: string): VkmemError {
  return new VkmemError('ERR_INVALID_DESCRIPTOR', `Invalid descriptor: ${problem}; pass it on as it was exported`);
}
