import { expect, test } from 'vitest';
import { openTestDevice } from '../support/device.mjs';
import { runNode } from '../support/peer.mjs';
import { WINDOWS } from './support/channels.mjs';

test.skipIf(WINDOWS)('the Python example receives real memory and sends it back', async ({ skip }) => {
  using device = openTestDevice();
  skip(!device.profile.extensions.includes('VK_KHR_external_memory_fd'), 'the driver exports no fds');
  const { code, stdout, stderr } = await runNode(new URL('../../examples/python/share.mjs', import.meta.url));
  expect(code, stderr).toBe(0);
  expect(stdout).toMatch(
    /^Python said \{"got":\{"index":0\},"sizes":\[\d+\]\}\nThe buffer holds "there and back again"\n$/,
  );
});
