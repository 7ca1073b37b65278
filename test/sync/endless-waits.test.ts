import { describe, expect, test } from 'vitest';
import { chip } from '../support/hardware.mjs';
import { real, testDriver } from '../support/helpers.js';
import { runNode } from '../support/peer.mjs';

const ENDINGS = ['abort', 'semaphore.dispose', 'device.dispose', 'killed peer', 'worker.terminate', 'process.exit'];

/** The real driver where it can wait in vain for such a semaphore, else the test driver. */
function driverFor(kind, ending) {
  const needsSharing = kind === 'binary' || ending === 'killed peer';
  if (chip === undefined && (!needsSharing || real().profile.semaphores[kind]['opaque-fd'])) return 'real';
  testDriver();
  return 'test';
}

describe.runIf(process.platform === 'linux').each(['timeline', 'binary'])('100 waits for %s semaphores', (kind) => {
  test.each(ENDINGS)('hold nothing up, and leave no fd and no thread after: %s', async (ending) => {
    const result = await runNode(new URL('waiter.mjs', import.meta.url), [driverFor(kind, ending), kind, ending]);
    expect(result).toMatchObject({ code: 0, stderr: '' });
  });
});
