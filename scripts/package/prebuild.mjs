// npm run prebuilds: makes this platform's prebuild, and on Linux each one whose cross compiler is installed.
import { cpSync } from 'node:fs';
import { join } from 'node:path';
import { installDependencies } from '../setup/dependencies.mjs';
import { locate } from '../setup/index.mjs';
import { binOf, main, PROGRESS, root, run } from '../support/process.mjs';
import { inTemporaryFolder } from '../support/temporary.mjs';
import { buildWindowsAddon } from '../windows/build.mjs';
import { buildLinuxAddon } from './linux.mjs';

const keep = (built, name) => cpSync(built, join(root, 'prebuilds', name));

function prebuildOnWindows() {
  // node-gyp empties build/, so it works on a copy.
  inTemporaryFolder((cwd) => {
    for (const name of ['binding.gyp', 'package.json', 'native', 'scripts/package', 'node_modules/node-addon-api']) {
      cpSync(join(root, name), join(cwd, name), { recursive: true });
    }
    const flags = ['--napi', '--strip', '--target', process.versions.node];
    const env = { JOBS: 'max', ...process.env };
    run(process.execPath, [binOf('prebuildify'), ...flags], { cwd, env, stdio: PROGRESS });
    cpSync(join(cwd, 'prebuilds'), join(root, 'prebuilds'), { recursive: true });
  });
}

function canBuild(target, part) {
  if (locate(part)) return true;
  console.error(`${target} gets no prebuild. "npm run setup -- ${part}" installs its cross compiler.`);
  return false;
}

function prebuildOnLinux() {
  const libc = process.report.getReport().header.glibcVersionRuntime ? 'glibc' : 'musl';
  keep(buildLinuxAddon(process.arch), `linux-${process.arch}/vkmem.${libc}.node`);
  if (process.arch !== 'arm64' && canBuild('linux-arm64', 'arm64-compiler')) {
    keep(buildLinuxAddon('arm64'), 'linux-arm64/vkmem.glibc.node');
  }
  if (canBuild('win32-x64', 'mingw')) keep(buildWindowsAddon(), 'win32-x64/vkmem.node');
}

await main(() => {
  installDependencies();
  if (process.platform === 'linux') prebuildOnLinux();
  else if (process.platform === 'win32') prebuildOnWindows();
  else console.error(`vkmem has no addon for ${process.platform}, so there is no prebuild to make.`);
});
