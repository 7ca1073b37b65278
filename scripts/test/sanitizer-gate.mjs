import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { buildNative } from '../build/native.mjs';
import { capture, root } from '../support/process.mjs';

const PACKAGE = 'build/sanitize';

/** Node frees none of its own heap pages, promises and references when a process or worker is cut short. */
const MADE_BY_NODE = /^ +#1 \S+ .*\/node\+0x\w+\)/m;

/** The environment that loads the sanitizers into Node, which was built without them, and logs into `folder`. */
export function sanitizerEnvironment(folder) {
  // libstdc++ has to be there from the start as well, or the sanitizer cannot intercept a C++ throw.
  const runtimes = ['libasan.so', 'libstdc++.so'].map((name) => capture('c++', [`-print-file-name=${name}`]));
  const common = `log_path=${join(folder, 'sanitizer')}:abort_on_error=1`;
  return {
    LD_PRELOAD: runtimes.join(':'),
    // Errors abort. Leaks only log, because compilers and Python inherit this environment and leak by design.
    ASAN_OPTIONS: `${common}:handle_abort=1:exitcode=0:allocator_may_return_null=1`,
    // GCC's UBSan reports to standard error only, which a test may swallow. Its abort is what gets logged.
    UBSAN_OPTIONS: `${common}:print_stacktrace=1`,
  };
}

/** Every error that was logged into `folder`, and every leak of what our code allocated. */
export function sanitizerFindings(folder) {
  return readdirSync(folder)
    .filter((name) => name.startsWith('sanitizer.'))
    .map((name) => readFileSync(join(folder, name), 'utf8'))
    .flatMap((log) => {
      // Any other abort is the business of the test that saw it.
      if (/ERROR: AddressSanitizer(?!: ABRT)|__ubsan_handle/.test(log)) return [log];
      return log.split('\n\n').filter((entry) => /^Direct leak[^]* vkmem::/.test(entry) && !MADE_BY_NODE.test(entry));
    });
}

/** Builds the addon and the test driver with AddressSanitizer and UBSan, and makes every process load those. */
export function sanitizerGate(folder) {
  const out = `${PACKAGE}/build`;
  buildNative({ out, defines: { VKMEM_SANITIZE: 'ON' } });
  return {
    // node-gyp-build looks for build/Release under VKMEM_PREBUILD.
    env: { ...sanitizerEnvironment(folder), VKMEM_PREBUILD: join(root, PACKAGE), VKMEM_TEST_BUILD: join(root, out) },
    findings: () => sanitizerFindings(folder),
  };
}
