import { join } from 'node:path';
import { VkmemError } from '../base/errors.js';

let addon: Readonly<Record<string, unknown>> | undefined;

/** One part of the native addon, which is loaded on first use. Each layer declares the type of its own part. */
export function addonPart(name: 'handles' | 'channel' | 'fences' | 'poll' | 'vulkan'): unknown {
  return (addon ??= load())[name];
}

function load(): Record<string, unknown> {
  try {
    // eslint-disable-next-line @typescript-eslint/no-require-imports -- loading is put off until it is needed
    const find = require('node-gyp-build') as (root: string) => Record<string, unknown>;
    return find(join(require.resolve('vkmem/package.json'), '..'));
  } catch (cause) {
    throw new VkmemError(
      'ERR_ADDON_LOAD',
      `vkmem's addon cannot be loaded on ${process.platform}-${process.arch} with Node ${process.versions.node}. ` +
        'Install a C++20 compiler and Python, then run "npm rebuild vkmem --build-from-source". ' +
        `In a bundle, leave vkmem external.\n${cause instanceof Error ? cause.message.trim() : ''}`,
      { cause },
    );
  }
}
