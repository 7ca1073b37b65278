import { types } from 'node:util';
import { integer, rangeError, typeError, wrongType } from './arguments.js';

/** Binary data in any of JavaScript's forms. */
export type Bytes = ArrayBufferView | ArrayBufferLike;

/** A view of our own over the caller's bytes, so that no getter of the caller's runs later. */
export function readBytes(value: unknown, name: string): Uint8Array {
  try {
    if (ArrayBuffer.isView(value)) return new Uint8Array(value.buffer, value.byteOffset, value.byteLength);
    if (types.isAnyArrayBuffer(value)) return new Uint8Array(value, 0, value.byteLength);
  } catch (cause) {
    throw typeError(`Expected bytes for ${name}, but its ArrayBuffer has been detached or shrunk`, { cause });
  }
  throw wrongType('a typed array, a DataView or an ArrayBuffer', name, value);
}

/** A new array, or an error that has a code if the runtime cannot make one so large. */
export function newBytes(size: number): Uint8Array<ArrayBuffer>;
export function newBytes(size: number, Storage: SharedArrayBufferConstructor): Uint8Array<SharedArrayBuffer>;
export function newBytes(size: number, Storage: new (size: number) => ArrayBufferLike = ArrayBuffer): Uint8Array {
  try {
    return new Uint8Array(new Storage(size));
  } catch (cause) {
    throw rangeError(`Cannot make an array of ${size} bytes; ask for fewer at a time`, { cause });
  }
}

/** The size of a range within `total` bytes; left out, it reaches to the end. */
export function sizeWithin(total: number, offset: number, size: unknown, name = 'size'): number {
  integer(offset, 'offset', 0, total);
  return size === undefined ? total - offset : integer(size, name, 0, total - offset);
}
