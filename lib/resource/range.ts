// Reads the arguments of write() and read().
import { integer, options, outOfRange, wrongType } from '../base/arguments.js';
import { newBytes, readBytes, sizeWithin } from '../base/bytes.js';
import { readSyncOptions, type SyncOptions } from '../sync/options.js';
import type { SyncRequest } from '../sync/synchronization.js';
import type { TexelOptions } from './image/selection.js';

/** Where `write` puts its bytes. */
export interface WriteOptions extends SyncOptions {
  /** In bytes. Default: 0. */
  readonly offset?: number | bigint;
}

/** What `read` reads. */
export interface ReadOptions<Into extends ArrayBufferView = Uint8Array> extends WriteOptions {
  /** In bytes. Default: as many as `into` holds, or without that all from `offset` on. */
  readonly size?: number | bigint;
  /** A typed array or a DataView to fill, whose bytes `read` then gives. Default: a new array. */
  readonly into?: Into;
}

type Key = keyof ReadOptions | keyof TexelOptions;
export type Range = Readonly<Partial<Record<Exclude<Key, keyof SyncOptions>, unknown>> & { sync?: SyncRequest }>;

/** Either an object with some of `keys`, or an offset and a size. */
export function readRange(first: unknown, second: unknown, keys: readonly Key[]): Range {
  if (typeof first !== 'object') return { offset: first, size: second };
  if (second !== undefined) throw wrongType('nothing', 'size, after an object of options', second);
  const given = options(first, 'options', keys);
  const { offset, size, into, mipLevel, arrayLayer, plane, aspect, region, rowPitch } = given;
  return { offset, size, into, mipLevel, arrayLayer, plane, aspect, region, rowPitch, sync: readSyncOptions(given) };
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
  if (into === undefined) return [start, newBytes(sizeWithin(total, start, size))];
  const bytes = readInto(into);
  const { length } = bytes;
  const wanted = size === undefined ? sizeWithin(total, start, length, 'into.length') : sizeWithin(total, start, size);
  if (wanted > length) throw outOfRange(`at least ${wanted}`, 'into.length', length);
  return [start, wanted === length ? bytes : bytes.subarray(0, wanted)];
}

export function readInto(into: unknown): Uint8Array {
  if (!ArrayBuffer.isView(into)) throw wrongType('a typed array or a DataView', 'into', into);
  return readBytes(into, 'into');
}
