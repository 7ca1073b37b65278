// node scripts/launch.mjs SCRIPT [ARGUMENT...]: sets up and builds whatever is missing, then runs a script of the
// checkout on a Vulkan driver, in the folder where the user called npm.
import { spawnSync } from 'node:child_process';
import { join } from 'node:path';
import { bundle } from './build/js.mjs';
import { buildNative } from './build/native.mjs';
import { installDependencies } from './setup/dependencies.mjs';
import { provideDriver } from './setup/driver.mjs';
import { provide } from './setup/index.mjs';
import { main, root, ScriptError } from './support/process.mjs';

const [script, ...args] = process.argv.slice(2);

await main(async () => {
  provide('compiler');
  installDependencies();
  await bundle();
  buildNative({ target: 'vkmem' });
  const driver = provideDriver();

  const { status, signal, error } = spawnSync(driver.node, [join(root, script), ...args], {
    cwd: process.env.INIT_CWD,
    env: { ...process.env, ...driver.env },
    stdio: 'inherit',
  });
  if (status === null) throw new ScriptError(`${script} was ended by ${signal ?? error.message}.`);
  process.exitCode = status;
});
