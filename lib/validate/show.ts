// Values as messages show them.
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
  const indices = Array.from({ length: 32 }, (_, index) => index).filter((index) => (mask >>> index) & 1);
  return `[${indices.join(', ')}]`;
}
