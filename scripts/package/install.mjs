// The package's install step: node-gyp-build keeps a prebuild that loads, and otherwise builds from source. If that
// fails the install goes on, because the validator needs no addon, and lib/handles/addon.ts quotes the reason.
import { spawnSync } from 'node:child_process';
import { existsSync, mkdirSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { resolve } from 'node:path';

function provideAddon() {
  const script = createRequire(import.meta.url).resolve('node-gyp-build/bin.js');
  const options = { env: { JOBS: 'max', ...process.env }, encoding: 'utf8', maxBuffer: Infinity };
  const { status, stdout, stderr } = spawnSync(process.execPath, [script], options);
  process.stderr.write(stdout + stderr);
  if (status === 0) return;
  mkdirSync('build', { recursive: true });
  writeFileSync('build/failure.log', stdout + stderr);
  // Whoever asks for a build wants to hear that it failed.
  if (process.env.npm_config_build_from_source === 'true') process.exitCode = 1;
}

// A checkout that is itself the project would compile twice: `npm start` and `npm test` build it with CMake, and an
// install from a git URL builds the packed copy.
const isOwnProject = resolve(process.env.npm_config_local_prefix ?? '/') === process.cwd();
if (isOwnProject && existsSync('CMakeLists.txt')) {
  console.log('"npm start", "npm test" or "npm run build" builds the addon.');
} else if (process.platform !== 'darwin') {
  provideAddon();
}
