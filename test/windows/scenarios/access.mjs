// Wine has one user, so these check access lists and their effect, not a visit by someone else.
import assert from 'node:assert/strict';
import { execFileSync, spawn } from 'node:child_process';
import { randomUUID } from 'node:crypto';
import { once } from 'node:events';
import { dirname, join } from 'node:path';
import { listen } from 'vkmem';
import { BUFFER, scoped, scriptedDevice } from '../../scenarios/support/fixtures.mjs';
import { countHandles } from '../../scenarios/support/platform.mjs';
import { TestDriver } from '../../support/test-driver.mjs';

const PROBE = join(dirname(new TestDriver().library), 'access_probe.exe');

/** Whom a server's pipe admits, with its owner's id written as 'owner'. */
async function admitted(t, options) {
  const path = `\\\\.\\pipe\\vkmem-test-${randomUUID()}`;
  scoped(t, await listen(path, options));
  const sddl = execFileSync(PROBE, [path], { encoding: 'utf8' });
  const [, owner] = /^O:(.+?)D:/.exec(sddl);
  return [...sddl.matchAll(/\(A;[^)]*;([^;)]+)\)/g)].map(([, id]) => (id === owner ? 'owner' : id));
}

export const scenarios = {
  async 'a pipe admits its owner alone, unless other users are allowed'(t) {
    assert.deepEqual(await admitted(t), ['owner']);
    assert.deepEqual(await admitted(t, { allowOtherUsers: true }), ['owner', 'AU']);
  },

  async 'duplicateInto names a process that denies access, and leaves nothing behind'(t) {
    const { handle } = scoped(
      t,
      scriptedDevice(t)
        .allocator.createBuffer({ ...BUFFER, exportable: true })
        .export(),
    );
    const child = spawn(PROBE, ['shut']);
    t.after(() => child.stdin.end());
    await once(child.stdout, 'data');
    const before = countHandles();
    assert.throws(() => handle.duplicateInto(child.pid), { code: 'ERR_ACCESS_DENIED', message: RegExp(child.pid) });
    assert.equal(countHandles(), before);
  },
};
