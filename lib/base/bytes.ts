import { types } from 'node:util';
import { integer, wrongType } from './arguments.js';

/** Binary data in any of JavaScript's forms. */
export type Bytes = ArrayBufferView | ArrayBufferLike;

/** A view of our own over the caller's bytes, so that no getter of the caller's runs later. */
export function readBytes(value: unknown, name: string): Uint8Array {
  if (ArrayBuffer.isView(value)) return new Uint8Array(value.buffer, value.byteOffset, value.byteLength);
  if (types.isAnyArrayBuffer(value)) return new Uint8Array(value, 0, value.byteLength);
  throw wrongType('a typed array, a DataView or an ArrayBuffer', name, value);
}

/** The size of a range within `total` bytes; left out, it reaches to the end. */
export function sizeWithin(total: number, offset: number, size: unknown, name = 'size'): number {
  integer(offset, 'offset', 0, total);
  return size === undefined ? total - offset : integer(size, name, 0, total - offset);
}
