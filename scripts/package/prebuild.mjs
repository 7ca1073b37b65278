// npm run prebuilds: makes this platform's prebuild, and that of win32-x64 where the cross compiler is installed.
import { copyFileSync, cpSync, mkdirSync } from 'node:fs';
import { join } from 'node:path';
import { locate, provide } from '../setup/index.mjs';
import { binOf, main, PROGRESS, root, run } from '../support/process.mjs';
import { inTemporaryFolder } from '../support/temporary.mjs';

const isLinux = process.platform === 'linux';

function prebuildHost() {
  if (isLinux) provide('node-gyp');
  // node-gyp empties build/, so it works on a copy.
  inTemporaryFolder((cwd) => {
    for (const name of ['binding.gyp', 'package.json', 'native', 'scripts/package', 'node_modules/node-addon-api']) {
      cpSync(join(root, name), join(cwd, name), { recursive: true });
    }
    const flags = ['--napi', '--strip', '--target', process.versions.node, ...(isLinux ? ['--tag-libc'] : [])];
    const env = { JOBS: 'max', ...process.env, GYP_DEFINES: 'vkmem_prebuild=1' };
    run(process.execPath, [binOf('prebuildify'), ...flags], { cwd, env, stdio: PROGRESS });
    cpSync(join(cwd, 'prebuilds'), join(root, 'prebuilds'), { recursive: true });
  });
}

async function prebuildWindows() {
  const { buildWindowsAddon } = await import('../windows/build.mjs');
  const folder = join(root, 'prebuilds/win32-x64');
  mkdirSync(folder, { recursive: true });
  copyFileSync(await buildWindowsAddon(), join(folder, 'vkmem.node'));
}

await main(async () => {
  prebuildHost();
  if (locate('mingw')) await prebuildWindows();
  else if (isLinux) console.error('There is no MinGW cross compiler, so win32-x64 gets no prebuild.');
});
