import { describe } from 'vitest';
import { chip } from '../support/hardware.mjs';
import { hasTestDriver } from '../support/test-driver.mjs';
import { scenarios, takeTurns } from './semaphores.mjs';
import { sharingDevice } from './support/fixtures.mjs';
import { OPAQUE } from './support/platform.mjs';
import { describeScenarios } from './support/vitest.mjs';

describe.skipIf(!hasTestDriver)('where the test driver is built', () => describeScenarios('semaphores', scenarios));

const heldBack = (kind) => (t) => {
  const { device } = sharingDevice(t);
  const { name, semaphores } = device.profile;
  t.skip(chip !== undefined, 'Nothing really waits over the stand-in kernel');
  t.skip(!semaphores[kind][OPAQUE]?.exportable, `${name} shares no ${kind} semaphore`);
  return takeTurns(t, device, 'real', { timeline: kind === 'timeline', exportable: true });
};

describeScenarios('on the real driver, a reader in another process is held back', {
  'by a binary semaphore alone': heldBack('binary'),
  'by a timeline semaphore alone': heldBack('timeline'),
});
