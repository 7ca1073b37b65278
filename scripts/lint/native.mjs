import { availableParallelism } from 'node:os';
import { configureNative, nodeHeaders } from '../build/native.mjs';
import { provide } from '../setup/index.mjs';
import { capture, run } from '../support/process.mjs';

const filesLike = (...patterns) =>
  capture('git', ['ls-files', '--cached', '--others', '--exclude-standard', ...patterns]).split('\n');

export function clangFormat({ fix }) {
  provide('clang');
  const files = filesLike('*.h', '*.c', '*.cc', ':!*/generated/*');
  run('clang-format-19', [...(fix ? ['-i'] : ['--dry-run', '--Werror']), ...files]);
}

export function clangTidy() {
  for (const name of ['clang', 'compiler', 'mingw', 'vulkan-headers']) provide(name);
  // The static analyser looks only at the file that it is given, and not into those that it includes.
  const defines = { VKMEM_UNITY: 'OFF', BED_HEADERS: provide('bed-headers').include };
  const folder = configureNative({ out: 'build/tidy', defines });
  capture('run-clang-tidy-19', ['-quiet', '-p', folder, '-j', `${availableParallelism()}`]);

  const windows = ['--target=x86_64-w64-mingw32', '-std=c++20', '-DNOMINMAX', '-DWIN32_LEAN_AND_MEAN'];
  const node = ['-isystem', nodeHeaders('win32'), '-isystem', 'node_modules/node-addon-api', '-DNAPI_VERSION=9'];
  capture('clang-tidy-19', ['--quiet', ...filesLike('native/win32/*.cc'), '--', '-Inative', ...windows, ...node]);
}
