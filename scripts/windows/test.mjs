// npm run test:windows [-- PATTERN]: cross-builds, and runs the tests whose names match under node.exe in Wine.
import { bundle } from '../build/js.mjs';
import { installDependencies } from '../setup/dependencies.mjs';
import { main } from '../support/process.mjs';
import { buildWindowsAddon, buildWindowsTestDriver } from './build.mjs';
import { runInWine } from './wine.mjs';

await main(async () => {
  installDependencies();
  await bundle();
  buildWindowsTestDriver();
  buildWindowsAddon();
  process.exitCode = runInWine([
    '--expose-gc',
    '--test-reporter=spec',
    'test/windows/main.mjs',
    ...process.argv.slice(2),
  ]);
});
