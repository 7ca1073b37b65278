import { availableParallelism } from 'node:os';
import { configureNative } from '../build/native.mjs';
import { provide } from '../setup/index.mjs';
import { capture, run } from '../support/process.mjs';

export function clangFormat({ fix }) {
  provide('clang');
  const listing = ['ls-files', '--cached', '--others', '--exclude-standard', '*.h', '*.c', '*.cc', ':!*/generated/*'];
  run('clang-format-19', [...(fix ? ['-i'] : ['--dry-run', '--Werror']), ...capture('git', listing).split('\n')]);
}

export function clangTidy() {
  for (const name of ['clang', 'compiler', 'vulkan-headers']) provide(name);
  // Clang cannot read the header that GCC precompiles for the ordinary build.
  const folder = configureNative({ out: 'build/tidy', defines: { CMAKE_DISABLE_PRECOMPILE_HEADERS: 'ON' } });
  capture('run-clang-tidy-19', ['-quiet', '-p', folder, '-j', `${availableParallelism()}`]);
}
