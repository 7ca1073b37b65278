// The package's install step: node-gyp-build keeps a prebuild that loads, and otherwise builds from source.
import { existsSync } from 'node:fs';
import { resolve } from 'node:path';

// A checkout that is itself the project would compile twice: `npm start` and `npm test` build it with CMake, and an
// install from a git URL builds the packed copy.
const isOwnProject = resolve(process.env.npm_config_local_prefix ?? '/') === process.cwd();
if (isOwnProject && existsSync('CMakeLists.txt')) {
  console.log('"npm start", "npm test" or "npm run build" builds the addon.');
} else {
  process.env.JOBS ??= 'max';
  await import('node-gyp-build/bin.js');
}
