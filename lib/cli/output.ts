import { closeSync, mkdirSync, openSync, writeFileSync } from 'node:fs';
import { dirname } from 'node:path';

import { messageOf, UsageError } from './command.js';

/** Writes a file that the command line names, and makes its folder if need be. */
export function writeOutput(path: string, content: string | readonly string[]): void {
  try {
    mkdirSync(dirname(path), { recursive: true });
    const fd = openSync(path, 'w');
    try {
      for (const part of [content].flat()) writeFileSync(fd, part);
    } finally {
      closeSync(fd);
    }
  } catch (error) {
    throw new UsageError(`Cannot write ${path}: ${messageOf(error)}`);
  }
}
