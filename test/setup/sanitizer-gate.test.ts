import { spawnSync } from 'node:child_process';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { capture } from '../../scripts/support/process.mjs';
import { inTemporaryFolder } from '../../scripts/support/temporary.mjs';
import { sanitizerEnvironment, sanitizerFindings } from '../../scripts/test/sanitizer-gate.mjs';

/** What the gate finds once Node has loaded a library that runs `body`. */
function findingsOf(body) {
  return inTemporaryFolder((folder) => {
    const library = join(folder, 'fault.so');
    const input = `namespace vkmem { int Run(int one) { ${body} } } int result = vkmem::Run(1);`;
    const flags = ['-shared', '-fPIC', '-fsanitize=address,undefined', '-fno-sanitize-recover=all'];
    capture('c++', [...flags, '-x', 'c++', '-o', library, '-'], { input });
    const env = { ...process.env, ...sanitizerEnvironment(folder) };
    env.LD_PRELOAD += `:${library}`;
    spawnSync(process.execPath, ['-e', ''], { env, cwd: folder });
    return sanitizerFindings(folder);
  });
}

test.skipIf(process.platform !== 'linux').each([
  ['sound code', 'delete new int; return one;', []],
  ['a use after free', 'int* p = new int; delete p; return *p;', ['heap-use-after-free']],
  ['an overflow', 'return 2147483647 + one;', ['__ubsan_handle_add_overflow']],
  ['a leak', 'for (int i = 0; i < 9; i++) new int; return one;', ['Direct leak']],
])('the sanitizer gate judges %s', (_, body, expected) => {
  expect(findingsOf(body)).toEqual(expected.map((text) => expect.stringContaining(text)));
});
