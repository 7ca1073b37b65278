import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { VkmemError } from '../base/errors.js';

/** The first line of node-gyp's output that says what went wrong. */
const FIRST_FAULT = /^.*(?:\berror\b|not found|no such file|could not find).*/im;

let addon: Readonly<Record<string, unknown>> | undefined;

/** One part of the native addon, which is loaded on first use. Each layer declares the type of its own part. */
export function addonPart(name: 'handles' | 'channel' | 'fences' | 'poll' | 'vulkan'): unknown {
  return (addon ??= load())[name];
}

function load(): Record<string, unknown> {
  let root: string | undefined;
  try {
    root = join(require.resolve('vkmem/package.json'), '..');
    // eslint-disable-next-line @typescript-eslint/no-require-imports -- loading is put off until it is needed
    return (require('node-gyp-build') as (root: string) => Record<string, unknown>)(root);
  } catch (cause) {
    throw new VkmemError(
      'ERR_ADDON_LOAD',
      `vkmem's addon cannot be loaded on ${process.platform}-${process.arch} with Node ${process.versions.node}. ` +
        explain(root, cause),
      { cause },
    );
  }
}

function explain(root: string | undefined, cause: unknown): string {
  if (process.platform === 'darwin') {
    return 'It is for Linux and Windows only. vkmem/validate and the commands "validate" and "map" work without it';
  }
  const reason = cause instanceof Error ? cause.message.trim() : '';
  if (root === undefined) return `In a bundle, leave vkmem external.\n${reason}`;
  // scripts/package/install.mjs writes it.
  const log = join(root, 'build/failure.log');
  const [fault] = (existsSync(log) && FIRST_FAULT.exec(readFileSync(log, 'utf8'))) || [];
  return (
    (fault ? `No prebuild fits, and the install could not build it: "${fault.trim()}" (see ${log}). ` : '') +
    `Install a C++20 compiler, make and Python, then run "npm rebuild vkmem --build-from-source".\n${reason}`
  );
}
