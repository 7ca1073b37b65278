import { copyFileSync, cpSync, existsSync, mkdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { capture, npm, root } from '../../scripts/support/process.mjs';

/** Makes what a clone would be if every change here were committed, and returns its git URL. */
export function cloneInto(cwd) {
  const files = capture('git', ['ls-files', '--cached', '--others', '--exclude-standard']).split('\n');
  for (const file of files.filter((name) => existsSync(join(root, name)))) cpSync(join(root, file), join(cwd, file));
  const git = (...args) => capture('git', ['-c', 'user.name=test', '-c', 'user.email=', ...args], { cwd });
  git('init');
  git('add', '.');
  git('commit', '--no-gpg-sign', '--message=Everything');
  return `git+${pathToFileURL(cwd)}`;
}

/** A user's project, outside the checkout, that installs vkmem from `source`. `env` holds for every command in it. */
export function installInto(cwd, source, { flags = [], env = {} } = {}) {
  mkdirSync(cwd);
  writeFileSync(join(cwd, 'package.json'), '{ "private": true }');
  copyFileSync(new URL('share.mjs', import.meta.url), join(cwd, 'share.mjs'));

  const options = () => ({ cwd, env: { ...process.env, ...project.env }, stdio: 'pipe', encoding: 'utf8' });
  const project = {
    env,
    folder: cwd,
    installed: join(cwd, 'node_modules/vkmem'),
    npm: (...args) => npm(args, options()).stdout.trim(),
    node: (args, binary = process.execPath) => capture(binary, args, options()),
    command: (args, binary = process.execPath) => project.node(['node_modules/vkmem/dist/cli.js', ...args], binary),
    /** The path of the addon in use, below the package's folder. */
    addon: () =>
      project
        .node(['-p', "require('vkmem').listDevices(), Object.keys(require.cache).find((f) => f.endsWith('.node'))"])
        .split('node_modules/vkmem/')[1],
    /** The code and message of what the first native call throws. */
    failure: () =>
      project.node(['-e', "try { require('vkmem').listDevices() } catch (e) { console.log(e.code, e.message) }"]),
  };
  project.npm('install', '--prefer-offline', ...flags, source);
  return project;
}

/** Writes a command that runs the `node` of a part through its `launcher`, in its `env`. Its children run there too. */
export function writeLauncher(path, { launcher, env, node }) {
  writeFileSync(`${path}.cjs`, `process.execPath = ${JSON.stringify(path)};`);
  const variables = Object.entries(env).map((pair) => pair.join('='));
  const words = ['env', ...variables, ...launcher, node, '--require', `${path}.cjs`].map((word) => `'${word}'`);
  writeFileSync(path, `#!/bin/sh\nexec ${words.join(' ')} "$@"\n`, { mode: 0o755 });
  return path;
}
