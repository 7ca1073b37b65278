import { copyFileSync, mkdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { capture, npm } from '../../scripts/support/process.mjs';

/** A user's project, outside the checkout, that installs vkmem from `source`. */
export function installInto(cwd, source, { flags = [], env = {} } = {}) {
  mkdirSync(cwd);
  writeFileSync(join(cwd, 'package.json'), '{ "private": true }');
  copyFileSync(new URL('share.mjs', import.meta.url), join(cwd, 'share.mjs'));

  const options = { cwd, env: { ...process.env, ...env }, stdio: 'pipe', encoding: 'utf8' };
  const project = {
    folder: cwd,
    installed: join(cwd, 'node_modules/vkmem'),
    npm: (...args) => npm(args, options).stdout.trim(),
    node: (args, binary = process.execPath) => capture(binary, args, options),
    /** The path of the addon in use, below the package's folder. */
    addon: () =>
      project
        .node(['-p', "require('vkmem').listDevices(), Object.keys(require.cache).find((f) => f.endsWith('.node'))"])
        .split('node_modules/vkmem/')[1],
  };
  project.npm('install', '--prefer-offline', ...flags, source);
  return project;
}
