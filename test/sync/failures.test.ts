import { expect, test } from 'vitest';
import { Allocator, openDevice } from '../../lib/index.js';
import { testDriver } from '../support/helpers.js';
import { openHandles } from '../support/test-driver.mjs';

/** Makes every call that semaphores make, and ends with waits that the device's end has to stop. */
async function useSemaphores(device) {
  const buffer = new Allocator(device).createBuffer({ size: 16, usage: ['storage-buffer'], hostAccess: 'random' });
  for (const timeline of [false, true]) {
    const theirs = device.createSemaphore({ timeline, exportable: true });
    using exported = theirs.export();
    const ours = device.importSemaphore(exported);
    const at = (semaphore, value) => [{ semaphore, value: timeline ? value : undefined }];
    await Promise.all([
      buffer.read({ waitSemaphores: at(ours, 1n) }),
      buffer.write(Uint8Array.of(1), { signalSemaphores: at(theirs, 1n) }),
    ]);
    buffer.read({ waitSemaphores: at(ours, 2n) }).catch(() => {});
  }
}

test.each(['VK_ERROR_OUT_OF_HOST_MEMORY', 'VK_ERROR_DEVICE_LOST'])(
  '%s from any call gives a coded error, hangs nothing and leaks nothing',
  async (result) => {
    for (let nth = 1; ; nth++) {
      const driver = testDriver();
      const before = openHandles().memory;
      const device = openDevice({ library: driver.library });
      driver.fail({ nth, result });
      await useSemaphores(device).catch((error) => expect(error.code, `call ${nth}`).toMatch(/^(VK_ERROR|ERR)_/));
      device.dispose();
      expect({ nth, live: driver.live, memory: openHandles().memory }).toEqual({ nth, live: {}, memory: before });
      if (driver.failed.length === 0) return void expect(nth).toBeGreaterThan(20);
    }
  },
);
