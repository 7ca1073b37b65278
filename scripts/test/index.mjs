// npm test [-- VITEST ARGUMENTS]: sets up, builds and tests. docs/contributing.md lists the VKMEM_TEST_ variables.
import { spawnSync } from 'node:child_process';
import { bundle, declare } from '../build/js.mjs';
import { buildNative } from '../build/native.mjs';
import { installDependencies } from '../setup/dependencies.mjs';
import { provideDriver } from '../setup/driver.mjs';
import { offer, provide } from '../setup/index.mjs';
import { binOf, isOn, main, offlineEnvironment, root, ScriptError } from '../support/process.mjs';
import { inTemporaryFolder } from '../support/temporary.mjs';
import { layerGate, listRealDriverTests } from './layer-gate.mjs';
import { sanitizerGate } from './sanitizer-gate.mjs';
import { testOnWindows } from './windows.mjs';

await main(async () => {
  provide('compiler');
  installDependencies();
  if (process.platform === 'win32') return testOnWindows();
  for (const name of ['vulkan-headers', 'vma', 'python', 'glslang', 'opengl', 'gstreamer', 'electron-types'])
    offer(name);
  const layer = offer('validation-layer');
  await bundle();
  buildNative();
  declare({ check: false });
  const { VKMEM_TEST_NODE: major } = process.env;
  const driver = provideDriver({ node: major ? provide(`node-${major}`).path : undefined });

  inTemporaryFolder((folder) => {
    // A gate watches every process of the run from outside, so that no test can swallow what it finds.
    const gates = [];
    if (isOn('VKMEM_TEST_LAYER')) gates.push(layerGate(folder));
    if (isOn('VKMEM_TEST_SANITIZE')) gates.push(sanitizerGate(folder));

    // The package tests install from the registry.
    const own = process.argv.includes('package') ? { ...process.env } : offlineEnvironment();
    const env = Object.assign(own, driver.env, layer?.env, ...gates.map((gate) => gate.env));
    const vitest = [binOf('vitest'), 'run', ...process.argv.slice(2)];
    const { status } = spawnSync(driver.node, vitest, { cwd: root, env, stdio: 'inherit' });

    if (isOn('VKMEM_TEST_LAYER')) listRealDriverTests(folder);
    const findings = gates.flatMap((gate) => gate.findings());
    if (findings.length > 0) throw new ScriptError(findings.join('\n\n'));
    process.exitCode = status ?? 1;
  });
});
