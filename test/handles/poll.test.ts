import { execFileSync } from 'node:child_process';
import { closeSync, constants, openSync, writeSync } from 'node:fs';
import { join } from 'node:path';
import { setImmediate } from 'node:timers/promises';
import { afterEach, beforeEach, describe, expect, test, vi } from 'vitest';
import { isReady, waitUntilReady } from '../../lib/handles/poll.js';
import { inTemporaryFolder } from '../../scripts/support/temporary.mjs';
import { countFds } from '../support/resources.mjs';

/** Both ends of an empty pipe in one fd. */
function openPipe() {
  const fd = inTemporaryFolder((folder) => {
    execFileSync('mkfifo', [join(folder, 'pipe')]);
    return openSync(join(folder, 'pipe'), constants.O_RDWR | constants.O_NONBLOCK);
  });
  return { fd, [Symbol.dispose]: () => closeSync(fd) };
}

// The addon takes a global named Bun to mean that there is no libuv.
describe.for([
  ['the event loop', 'unrelated'],
  ['a thread', 'Bun'],
])('waiting on %s', ([, global]) => {
  beforeEach(() => void vi.stubGlobal(global, {}));
  afterEach(() => void vi.unstubAllGlobals());

  test('ends for every waiter when the fd is ready, and not before', async () => {
    using pipe = openPipe();
    expect([isReady(pipe.fd, 'read'), isReady(pipe.fd, 'write')]).toEqual([false, true]);
    const waits = Array.from({ length: 16 }, () => waitUntilReady(pipe.fd, 'read'));
    expect(await Promise.race([...waits, setImmediate('pending')])).toBe('pending');
    writeSync(pipe.fd, 'x');
    await Promise.all(waits);
  });

  test('outlasts the fd, and an abort leaves nothing open', async () => {
    const pipe = openPipe();
    const controller = new AbortController();
    const wait = waitUntilReady(pipe.fd, 'read', controller.signal);
    closeSync(pipe.fd);
    await setImmediate();
    const fds = countFds();
    controller.abort('no longer wanted');
    await expect(wait).rejects.toBe('no longer wanted');
    expect(countFds()).toBe(fds - 1);
  });
});

test('a file is always ready, and a closed fd is an error', async () => {
  const fd = openSync(import.meta.filename);
  await waitUntilReady(fd, 'read');
  closeSync(fd);
  await expect(waitUntilReady(fd, 'read')).rejects.toMatchObject({ code: 'ERR_INVALID_HANDLE' });
});
