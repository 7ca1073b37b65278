import { createReadStream, statSync } from 'node:fs';

import { VkmemError } from '../../base/errors.js';
import { messageOf, notify, UsageError } from '../command.js';
import { formatBytes, printable } from '../text.js';
import { decode } from './decode.js';
import { parseJson } from './json.js';

export const STANDARD_INPUT = '-';

export interface ReadOptions {
  /** The most bytes to accept. Default: 16 MiB. */
  readonly limit?: number;
  /** Whether bytes that are no character are worth only a warning. Default: false. */
  readonly lossy?: boolean;
}

/** Reads a JSON file and gives it to `interpret`. Whatever is wrong with it becomes an error that names the file. */
export async function readJson<Result>(
  path: string,
  interpret: (json: unknown) => Result,
  { limit = 16 * 2 ** 20, lossy = false }: ReadOptions = {},
): Promise<Result> {
  const bytes = await readBytes(path, limit);
  try {
    const { text, fault } = decode(bytes);
    if (fault && !lossy) throw fault;
    // Before parsing, because it explains the syntax errors that a two-byte code page causes.
    if (fault) notify(`vkmem: warning: ${nameOf(path)}: ${fault.message}`);
    return interpret(parseJson(text));
  } catch (error) {
    if (![SyntaxError, TypeError, RangeError, VkmemError].some((kind) => error instanceof kind)) throw error;
    throw new UsageError(printable(`${nameOf(path)}: ${messageOf(error)}`));
  }
}

export function nameOf(path: string): string {
  return path === STANDARD_INPUT ? 'standard input' : path;
}

async function readBytes(path: string, limit: number): Promise<Buffer> {
  const chunks: Buffer[] = [];
  let size = 0;
  try {
    if (path !== STANDARD_INPUT && statSync(path).size > limit) size = Infinity;
    else {
      // A pipe has no size to ask for, and may never end.
      const source: AsyncIterable<Buffer> = path === STANDARD_INPUT ? process.stdin : createReadStream(path);
      for await (const chunk of source) {
        if ((size += chunk.length) > limit) break;
        chunks.push(chunk);
      }
    }
  } catch (error) {
    throw new UsageError(`Cannot read ${nameOf(path)}: ${messageOf(error)}`);
  }
  if (size > limit) throw new UsageError(`${nameOf(path)} is larger than the limit of ${formatBytes(limit)}`);
  if (size === 0) throw new UsageError(`${nameOf(path)} is empty`);
  return Buffer.concat(chunks);
}
