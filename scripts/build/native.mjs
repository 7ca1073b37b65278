import { existsSync, readFileSync, realpathSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { locate } from '../setup/index.mjs';
import { binOf, capture, PROGRESS, root, run, ScriptError, succeeds } from '../support/process.mjs';

/**
 * The folder with node_api.h. Node for Windows comes without headers, and there the addon needs only those of the
 * node-api-headers package. Elsewhere it needs uv.h too.
 */
export function nodeHeaders(platform = process.platform) {
  if (platform === 'win32') return join(root, 'node_modules/node-api-headers/include');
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
  buildFolder(configureNative(options), target);
}

export function buildFolder(folder, target) {
  // Visual Studio's projects hold every configuration, and build Debug unless told otherwise.
  const flags = ['--config', 'Release', ...(target ? ['--target', target] : [])];
  run('cmake', ['--build', folder, ...flags], { stdio: PROGRESS });
}

/** Configures `folder` for another system than this one, which cmake-js cannot do. */
export function configureFor(platform, folder, defines) {
  const settings = Object.entries({
    CMAKE_BUILD_TYPE: 'Release',
    CMAKE_JS_INC: join(root, 'node_modules/node-addon-api'),
    NODE_HEADERS: nodeHeaders(platform),
    ...defines,
  }).map(([name, value]) => `-D${name}=${value}`);
  capture('cmake', [
    '-S',
    root,
    '-B',
    folder,
    ...(succeeds('ninja', ['--version']) ? ['-G', 'Ninja'] : []),
    ...settings,
  ]);
}
