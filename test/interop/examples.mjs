import { execFileSync } from 'node:child_process';
import { join } from 'node:path';
import { nodeHeaders } from '../../scripts/build/native.mjs';
import { locate } from '../../scripts/setup/index.mjs';
import { root } from '../../scripts/support/process.mjs';
import { onlyNodeHasDriver } from '../support/hardware.mjs';

const NEEDS = { vulkan: ['vulkan-headers', 'glslang'], opengl: ['opengl'], adopt: ['vulkan-headers'] };
const folders = new Map();

export const example = (path) => join(root, 'examples', path);

/** Compiles an example in C, once, and gives the path of one of its products. Skips if this machine cannot. */
export function compiled(name, product, skip) {
  if (name === 'vulkan' && onlyNodeHasDriver) skip('only Node can load this driver');
  if (!folders.has(name)) {
    const missing = NEEDS[name].filter((part) => locate(part) === undefined);
    if (missing.length > 0) skip(`This machine lacks ${missing.join(' and ')}`);
    const includes = [nodeHeaders(), locate('vulkan-headers')?.include].filter(Boolean).map((path) => `-I${path}`);
    const folder = join(root, 'build/examples', name);
    const env = { ...process.env, CFLAGS: ['-Werror', ...includes].join(' '), LD_PRELOAD: '' };
    execFileSync(example('build.sh'), [folder, name], { env, stdio: 'inherit' });
    folders.set(name, folder);
  }
  return join(folders.get(name), product);
}

/** Runs `command DESCRIPTOR` with the resource's memory as fd 3, and gives its output. */
export function lend(resource, command, changes = {}) {
  const { handle, descriptor } = resource.export();
  try {
    const stdio = ['ignore', 'pipe', 'pipe', handle.value];
    return execFileSync(command, [JSON.stringify({ ...descriptor, ...changes })], { stdio, maxBuffer: Infinity });
  } finally {
    handle.dispose();
  }
}
