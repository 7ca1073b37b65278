// Members that C would leave at zero may be left out.
import { uint32 } from '../base/arguments.js';
import type { Names } from '../vk/names.js';

export function readMask(names: Names<string>, given: unknown, path: string): number {
  return given === undefined ? 0 : names.parseMask(given, path);
}

/** A raw number is let through for the rules to judge, as it is in a mask. */
export function readEnum(names: Names<string>, given: unknown, path: string): number {
  if (given === undefined) return 0;
  return typeof given === 'number' ? uint32(given, path) : names.parse(given, path);
}
