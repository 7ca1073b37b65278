import { openDevice } from 'vkmem';
import { openTestDevice } from '../support/device.mjs';
import { hasTestDriver, TestDriver } from '../support/test-driver.mjs';

/** A real driver shows what really happens. The test driver aborts on any misuse, and counts what is left. */
export const DRIVERS = hasTestDriver ? ['real', 'test'] : ['real'];

/** `id` joins another thread's test driver. */
export function useDriver(kind, options = {}, id = undefined) {
  if (kind === 'real') return { open: openTestDevice, live: () => ({}) };
  const driver = new TestDriver(options, id);
  return { id: driver.id, open: (more) => openDevice({ ...more, library: driver.library }), live: () => driver.live };
}
