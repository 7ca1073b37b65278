// Values as messages show them.
import { bitsOf } from '../base/bits.js';
import { formats, handleTypes } from '../vk/generated/enums.js';
import type { Names } from '../vk/names.js';

export function hex(value: number | bigint): string {
  return `0x${value.toString(16)}`;
}

export function showEnum(names: Names<string>, value: number): string {
  const name = names.nameOf(value);
  return name === undefined ? (value === 0 ? '0' : hex(value)) : `'${name}'`;
}

export function showType(handleType: number): string {
  return showEnum(handleTypes, handleType);
}

export function showFormat(format: number): string {
  return showEnum(formats, format);
}

/** The indices that a mask selects: `[0, 2]`. */
export function showIndices(mask: number): string {
  const indices = bitsOf(mask).map((bit) => Math.log2(bit));
  return `[${indices.join(', ')}]`;
}
