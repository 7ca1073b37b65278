// How the addon finds its host and its Vulkan library.
import assert from 'node:assert/strict';
import { execFileSync } from 'node:child_process';
import { copyFileSync, mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { openDevice } from 'vkmem';
import { TestDriver } from '../../support/test-driver.mjs';

const driver = new TestDriver({ limits: { nonCoherentAtomSize: 128 } });

function copyAs(t, file, name) {
  const folder = mkdtempSync(join(tmpdir(), 'vkmem-'));
  t.after(() => rmSync(folder, { recursive: true, maxRetries: 5 }));
  copyFileSync(file, join(folder, name));
  return join(folder, name);
}

function assertOpens(host, library) {
  const program = `
    const { profile } = require('vkmem').openDevice({ library: ${JSON.stringify(library)} });
    console.log(JSON.stringify([process.execPath, profile.limits.nonCoherentAtomSize]));`;
  const output = execFileSync(host, ['--eval', program], { env: { ...process.env, ...driver.env }, encoding: 'utf8' });
  assert.deepEqual(JSON.parse(output), [host, 128]);
}

export const scenarios = {
  'the prebuild works in a host that is not named node.exe'(t) {
    assertOpens(copyAs(t, process.execPath, 'other-host.exe'), driver.library);
  },

  'a library opens from a path of any Unicode'(t) {
    assertOpens(process.execPath, copyAs(t, driver.library, 'größe 記憶.dll'));
  },

  'a missing library is named in the error'() {
    assert.throws(() => openDevice({ library: 'C:\\nowhere\\vulkan-1.dll' }), { code: /^ERR_/, message: /nowhere/ });
  },
};
