// Reads the arguments of write() and read().
import { types } from 'node:util';
import { integer, options, outOfRange, wrongType } from '../base/arguments.js';
import { sizeWithin } from '../base/bytes.js';

/** Where `write` puts its bytes. */
export interface WriteOptions {
  /** In bytes. Default: 0. */
  readonly offset?: number | bigint;
}

/** What `read` reads. */
export interface ReadOptions extends WriteOptions {
  /** In bytes. Default: as many as `into` holds, or without that all from `offset` on. */
  readonly size?: number | bigint;
  /** The array to fill. Default: a new one. */
  readonly into?: Uint8Array;
}

/** Which part of an image is meant. Its texels are tightly packed, row after row and slice after slice. */
export interface SubresourceOptions {
  /** Default: 0. */
  readonly mipLevel?: number;
  /** Default: 0. */
  readonly arrayLayer?: number;
}

export type Range = Readonly<Record<keyof ReadOptions | keyof SubresourceOptions, unknown>>;

/** Either an object with some of `keys`, or an offset and a size. */
export function readRange(first: unknown, second: unknown, keys: readonly (keyof Range)[]): Range {
  if (typeof first !== 'object')
    return { offset: first, size: second, into: undefined, mipLevel: undefined, arrayLayer: undefined };
  if (second !== undefined) throw wrongType('nothing', 'size, after an object of options', second);
  const { offset, size, into, mipLevel, arrayLayer } = options(first, 'options', keys);
  return { offset, size, into, mipLevel, arrayLayer };
}

/** The offset at which `bytes` fit into `total`. */
export function writeOffset({ offset = 0 }: Range, bytes: Uint8Array, total: number): number {
  const start = integer(offset, 'offset', 0, total);
  if (bytes.length > total - start)
    throw outOfRange(`at most ${total - start} bytes`, `data at offset ${start}`, bytes.length);
  return start;
}

/** The offset to read from, and an array of exactly the size to read. */
export function readTarget({ offset = 0, size, into }: Range, total: number): [offset: number, bytes: Uint8Array] {
  const start = integer(offset, 'offset', 0, total);
  if (into === undefined) return [start, new Uint8Array(sizeWithin(total, start, size))];
  if (!types.isUint8Array(into)) throw wrongType('a Uint8Array', 'into', into);
  const { buffer, byteOffset, length } = into;
  const wanted = size === undefined ? sizeWithin(total, start, length, 'into.length') : sizeWithin(total, start, size);
  if (wanted > length) throw outOfRange(`at least ${wanted}`, 'into.length', length);
  return [start, new Uint8Array(buffer, byteOffset, wanted)];
}
