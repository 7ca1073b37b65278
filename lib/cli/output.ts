import { mkdirSync, writeFileSync } from 'node:fs';
import { dirname } from 'node:path';

import { messageOf, UsageError } from './command.js';

/** Writes a file that the command line names, and makes its folder if need be. */
export function writeOutput(path: string, content: string): void {
  try {
    mkdirSync(dirname(path), { recursive: true });
    writeFileSync(path, content);
  } catch (error) {
    throw new UsageError(`Cannot write ${path}: ${messageOf(error)}`);
  }
}
