import { join } from 'node:path';
import { beforeEach, expect, test } from 'vitest';
import { locate } from '../../scripts/setup/index.mjs';
import { capture, root } from '../../scripts/support/process.mjs';
import { inTemporaryFolder } from '../../scripts/support/temporary.mjs';
import { layerGate } from '../../scripts/test/layer-gate.mjs';
import { onlyNodeHasDriver } from '../support/hardware.mjs';

const LEAK = 'VUID-vkDestroyDevice-device-05137';

beforeEach(({ skip }) => skip(!locate('validation-layer') || !locate('vulkan-headers'), 'there is no recent layer'));
beforeEach(({ skip }) => skip(onlyNodeHasDriver, 'only Node can load this driver'));

/** Runs a process for each offence under a gate of its own, whose findings it returns. */
function findingsOf(offences, falseReports = {}) {
  return inTemporaryFolder((folder) => {
    const gate = layerGate(folder, falseReports);
    for (const offence of offences) {
      capture(join(root, 'build/layer-gate/offender'), [offence], { env: { ...process.env, ...gate.env } });
    }
    return gate.findings();
  });
}

test('valid usage passes', () => {
  expect(findingsOf(['none'])).toEqual([]);
});

test('an error in any process fails the run, and names the test file', () => {
  expect(findingsOf(['none', 'leak', 'none'])).toEqual([
    expect.stringContaining(`${LEAK} in test/layer-gate/gate.test.ts`),
  ]);
});

test('a false report is allowed by its id alone, and synchronisation is validated', () => {
  expect(findingsOf(['leak', 'hazard'], { [LEAK]: 'the reason' })).toEqual([
    expect.stringContaining('SYNC-HAZARD-WRITE-AFTER-WRITE'),
  ]);
});

test('a run that never met the layer fails', () => {
  expect(findingsOf([])).toEqual([expect.stringContaining('no instance was made')]);
});
