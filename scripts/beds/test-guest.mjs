// npm run test:guest [-- PATTERN]: boots the guest once, and runs the scenarios of test/guest whose names match.
import { bundle } from '../build/js.mjs';
import { buildNative } from '../build/native.mjs';
import { installDependencies } from '../setup/dependencies.mjs';
import { provideDriver } from '../setup/driver.mjs';
import { offer, provide } from '../setup/index.mjs';
import { isOn, main, ScriptError } from '../support/process.mjs';
import { inTemporaryFolder } from '../support/temporary.mjs';
import { layerGate } from '../test/layer-gate.mjs';
import { buildBeds, buildEglReader } from './build.mjs';
import { runInGuest } from './guest.mjs';

/** The parts that scenarios look for. Nothing can be installed from inside the guest. */
const PARTS = ['gstreamer', 'egl-26'];

await main(async () => {
  provide('compiler');
  installDependencies();
  PARTS.forEach(offer);
  buildBeds();
  buildEglReader();
  await bundle();
  buildNative();
  const driver = provideDriver({ name: process.env.VKMEM_TEST_DRIVER || 'lavapipe-26' });

  await inTemporaryFolder(async (job) => {
    const gate = isOn('VKMEM_TEST_LAYER') ? layerGate(job) : undefined;
    const command = [driver.node, '--expose-gc', '--test-reporter=spec', 'test/beds/guest/main.mjs'];
    process.exitCode = await runInGuest(job, [...command, ...process.argv.slice(2)], { ...driver.env, ...gate?.env });
    const findings = gate?.findings() ?? [];
    if (findings.length > 0) throw new ScriptError(findings.join('\n\n'));
  });
});
