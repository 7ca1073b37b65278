import { bundle } from '../build/js.mjs';
import { buildNative } from '../build/native.mjs';
import { locate } from '../setup/index.mjs';
import { run } from '../support/process.mjs';

/** `npm test` on Windows itself. The Vitest suite reads /proc, so this runs the selftest and the portable scenarios. */
export async function testOnWindows() {
  await bundle();
  buildNative();
  run(process.execPath, ['dist/cli.js', 'selftest']);
  if (locate('vulkan-headers')) {
    run(process.execPath, ['--expose-gc', '--test-reporter=spec', 'test/windows/main.mjs', ...process.argv.slice(2)]);
  } else {
    console.error('The scenarios are skipped: set VKMEM_VULKAN_HEADERS to build the test driver that they need.');
  }
}
