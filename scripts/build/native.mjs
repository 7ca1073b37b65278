import { existsSync, readFileSync, realpathSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { locate } from '../setup/index.mjs';
import { binOf, capture, PROGRESS, root, run, ScriptError } from '../support/process.mjs';

/** The folder with node_api.h and uv.h. The node-api-headers package, which cmake-js supplies, has no uv.h. */
export function nodeHeaders() {
  const prefixes = [process.env.npm_config_nodedir, join(realpathSync(process.execPath), '../..'), '/usr'];
  const found = prefixes
    .filter(Boolean)
    .map((prefix) => join(prefix, 'include/node'))
    .find((folder) => existsSync(join(folder, 'node_api.h')));
  if (found) return found;
  throw new ScriptError(
    `Node's C headers are not beside ${process.execPath}. Install them (libnode-dev for a distribution's own Node), ` +
      'or set npm_config_nodedir to a folder that holds include/node.',
  );
}

/** Configures the folder `out`, unless it is already configured like this, and returns its path. */
export function configureNative({ out = 'build', defines = {} }) {
  const folder = join(root, out);
  const headers = { NODE_HEADERS: nodeHeaders(), VULKAN_HEADERS: locate('vulkan-headers')?.include ?? '' };
  const settings = Object.entries({ ...headers, ...defines }).map(([name, value]) => `--CD${name}=${value}`);
  const stamp = join(folder, 'configured-with');
  const wanted = [root, ...settings].join('\n');

  if (!existsSync(stamp) || readFileSync(stamp, 'utf8') !== wanted) {
    rmSync(join(folder, 'CMakeCache.txt'), { force: true });
    capture(process.execPath, [binOf('cmake-js'), 'configure', '--out', folder, ...settings]);
    writeFileSync(stamp, wanted);
  }
  return folder;
}

/** Builds the addon into `out`/Release and, where the official headers are at hand, the tests' native parts. */
export function buildNative({ target, ...options } = {}) {
  run('cmake', ['--build', configureNative(options), ...(target ? ['--target', target] : [])], { stdio: PROGRESS });
}
