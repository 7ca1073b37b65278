import assert from 'node:assert/strict';
import { execFileSync } from 'node:child_process';
import { copyFileSync, mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';

export const scenarios = {
  'the prebuild works in a host that is not named node.exe'(t) {
    const folder = mkdtempSync(join(tmpdir(), 'vkmem-'));
    t.after(() => rmSync(folder, { recursive: true, maxRetries: 5 }));
    const host = join(folder, 'other-host.exe');
    copyFileSync(process.execPath, host);
    const program = `
      import { openDevice } from 'vkmem';
      import { TestDriver } from './test/support/test-driver.mjs';
      const device = openDevice({ library: new TestDriver({ limits: { nonCoherentAtomSize: 128 } }).library });
      console.log(JSON.stringify([process.execPath, device.profile.limits.nonCoherentAtomSize]));`;
    const output = execFileSync(host, ['--input-type=module', '--eval', program], { encoding: 'utf8' });
    assert.deepEqual(JSON.parse(output), [host, 128]);
  },
};
