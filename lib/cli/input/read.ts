import { createReadStream, readFileSync, statSync } from 'node:fs';

import { VkmemError } from '../../base/errors.js';
import { messageOf, notify, UsageError } from '../command.js';
import { formatBytes, printable } from '../text.js';
import { decode, type Decoded } from './decode.js';
import { parseJson } from './json.js';

export const STANDARD_INPUT = '-';

export function readJson<Result>(path: string, interpret: (json: unknown) => Result): Promise<Result> {
  return readText(path, (text) => {
    if (text.fault) throw text.fault;
    return interpret(parseJson(text));
  });
}

/**
 * Reads a file of at most `limit` bytes and gives it to `interpret`. Whatever is wrong with it becomes an error that
 * names the file. Bytes that are no character are worth a warning, unless `interpret` throws their `fault`.
 */
export async function readText<Result>(
  path: string,
  interpret: (text: Decoded) => Result,
  limit = 16 * 2 ** 20,
): Promise<Result> {
  const bytes = await readBytes(path, limit);
  try {
    const text = decode(bytes);
    const result = interpret(text);
    if (text.fault) notify(`vkmem: warning: ${nameOf(path)}: ${text.fault.message}`);
    return result;
  } catch (error) {
    if (![SyntaxError, TypeError, RangeError, VkmemError].some((kind) => error instanceof kind)) throw error;
    throw new UsageError(printable(`${nameOf(path)}: ${messageOf(error)}`));
  }
}

export function nameOf(path: string): string {
  return path === STANDARD_INPUT ? 'standard input' : path;
}

async function readBytes(path: string, limit: number): Promise<Buffer> {
  let bytes: Buffer | undefined;
  try {
    const stats = path === STANDARD_INPUT ? undefined : statSync(path);
    if (!stats?.isFile()) bytes = await readStream(stats ? createReadStream(path) : process.stdin, limit);
    else if (stats.size <= limit) bytes = readFileSync(path);
  } catch (error) {
    throw new UsageError(`Cannot read ${nameOf(path)}: ${messageOf(error)}`);
  }
  if (!bytes) throw new UsageError(`${nameOf(path)} is larger than the limit of ${formatBytes(limit)}`);
  if (bytes.length === 0) throw new UsageError(`${nameOf(path)} is empty`);
  return bytes;
}

/** Undefined if there is more than `limit`: a pipe has no size to ask for, and may never end. */
async function readStream(source: AsyncIterable<Buffer>, limit: number): Promise<Buffer | undefined> {
  // Pages that are never written cost nothing, whereas joining chunks would hold every byte twice.
  const bytes = Buffer.allocUnsafe(limit);
  let size = 0;
  for await (const chunk of source) {
    if (size + chunk.length > limit) return undefined;
    size += chunk.copy(bytes, size);
  }
  return bytes.subarray(0, size);
}
