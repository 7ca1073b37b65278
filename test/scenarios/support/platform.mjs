// All that differs between a scenario on Linux and the same one on Windows.
import { openDevice } from 'vkmem';
import { openTestDevice } from '../../support/device.mjs';
import { countFds } from '../../support/resources.mjs';
import { openHandles, TestDriver } from '../../support/test-driver.mjs';

const WINDOWS = process.platform === 'win32';

/** What `exportable: true` means. */
export const OPAQUE = WINDOWS ? 'opaque-win32' : 'opaque-fd';
export const GET_HANDLE = WINDOWS ? 'vkGetMemoryWin32HandleKHR' : 'vkGetMemoryFdKHR';

/** The real driver, except under Wine, which has none that shares memory. */
export const openSharingDevice = () => (WINDOWS ? openDevice({ library: new TestDriver().library }) : openTestDevice());

/** Open fds, or open sections and processes: Node makes handles of other kinds as it pleases. */
export function countHandles() {
  if (!WINDOWS) return countFds();
  const { memory, Process = 0 } = openHandles();
  return memory + Process;
}
