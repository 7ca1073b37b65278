// Other tests rely on the test driver to object to misuse. These show that it does, and only then.
import assert from 'node:assert/strict';
import { spawnSync } from 'node:child_process';
import { dirname, join } from 'node:path';
import { TestDriver } from '../support/test-driver.mjs';

const COMPLAINTS = {
  'destroy-parent': /vkDestroyDevice: the device still has a live memory/,
  'free-twice': /vkFreeMemory: the handle is no live memory/,
  'free-in-flight': /vkFreeMemory: the memory is in use by a submission/,
  'flush-unaligned': /vkFlushMappedMemoryRanges: the range is not aligned/,
  'map-twice': /vkMapMemory: the memory is already mapped/,
  ...(process.platform === 'win32' && { 'fetch-twice': /vkGetMemoryWin32HandleKHR: .* already fetched/ }),
};

function runMisuser(...args) {
  const { library, env } = new TestDriver();
  return spawnSync(join(dirname(library), 'misuser'), args, { env: { ...process.env, ...env }, encoding: 'utf8' });
}

export const scenarios = Object.fromEntries(
  Object.entries(COMPLAINTS).map(([act, complaint]) => [
    `the test driver ends a process for ${act}`,
    () => {
      const lawful = runMisuser(act, 'behave');
      assert.deepEqual([lawful.status, lawful.stderr], [0, '']);
      const unlawful = runMisuser(act, 'offend');
      assert.notEqual(unlawful.status, 0);
      assert.match(unlawful.stderr, complaint);
    },
  ]),
);
