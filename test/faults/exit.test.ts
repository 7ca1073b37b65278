import { describe, expect, test } from 'vitest';
import { listen } from '../../lib/index.js';
import { startPeer } from '../support/peer.mjs';
import { SHARED_SIZE, sharedBuffer } from './busy.mjs';
import { DRIVERS, useDriver } from './drivers.mjs';
import { assertHolds, pattern, withoutLeaks } from './support.mjs';

const RESULTS = {
  natural: { code: 0, signal: null, stderr: '' },
  'process.exit': { code: 7, signal: null, stderr: '' },
  exception: { code: 1, signal: null, stderr: expect.stringContaining('Error: Ended on purpose') },
  SIGTERM: { code: null, signal: 'SIGTERM' },
  SIGKILL: { code: null, signal: 'SIGKILL' },
};

describe.for(DRIVERS)('on the %s driver, an exporter with transfers in flight on two threads', (kind) => {
  test.for(Object.keys(RESULTS))('ends by %s, and its memory stays in use here', async (ending) => {
    using device = useDriver(kind).open({ forceStaging: true });
    (await sharedBuffer(device, 'warm')).dispose();
    using server = await listen(`exit-${process.pid}`);

    await withoutLeaks(async () => {
      using child = startPeer(new URL('exiting.mjs', import.meta.url), [kind, server.path, ending]);
      let running = true;
      const exited = child.exited.finally(() => (running = false));
      using channel = await Promise.race([server.accept(), exited.then(({ stderr }) => expect.fail(stderr))]);
      using exported = (await channel.receive()).attachments[0];
      using buffer = device.importBuffer(exported);
      exported.dispose();
      const window = new Uint8Array(buffer.map());
      const bytes = pattern(ending, SHARED_SIZE);

      if (ending.startsWith('SIG')) child.kill(ending);
      else await channel.send('end');
      while (running) assertHolds(await buffer.read(), bytes);
      expect(await exited).toMatchObject(RESULTS[ending]);
      expect(await channel.receive()).toBeNull();

      assertHolds(window, bytes);
      await buffer.write(bytes.reverse());
      buffer.invalidate();
      assertHolds(window, bytes);
    });
  });
});
