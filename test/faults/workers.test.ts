import { once } from 'node:events';
import { setTimeout } from 'node:timers/promises';
import { Worker } from 'node:worker_threads';
import { describe, expect, test } from 'vitest';
import { ExternalHandle } from '../../lib/index.js';
import { SHARED_SIZE, sharedBuffer } from './busy.mjs';
import { DRIVERS, useDriver } from './drivers.mjs';
import { assertHolds, pattern, withoutLeaks } from './support.mjs';

const ENDINGS = {
  terminate: async (worker) => expect(await worker.terminate()).toBe(1),
  async exit(worker) {
    worker.postMessage('end');
    expect(await once(worker, 'exit')).toEqual([7]);
  },
  async throw(worker) {
    const ended = new Promise((resolve) => worker.once('exit', resolve));
    worker.postMessage('end');
    expect(await once(worker, 'error')).toMatchObject([{ message: 'Ended on purpose' }]);
    await ended;
  },
};

describe.for(DRIVERS)('on the %s driver', (kind) => {
  const driverOptions = { queueDelay: 2 };
  const driver = useDriver(kind, driverOptions);
  const start = (seed, ending) =>
    new Worker(new URL('worker.mjs', import.meta.url), {
      workerData: { kind, driverOptions, id: driver.id, name: `workers-${process.pid}`, seed, ending },
    });

  /** Runs `body` after the driver, the loader and Node have opened what they keep, and checks that nothing is left. */
  async function cleanly(body) {
    using device = driver.open({ forceStaging: true });
    (await sharedBuffer(device, 'warm')).dispose();
    const live = driver.live();
    await withoutLeaks(() => body(device));
    expect(driver.live()).toEqual(live);
  }

  test.for(Object.keys(ENDINGS))(
    'workers share with each other, and %s frees all that they hold in mid-transfer',
    (ending) =>
      cleanly(async (device) => {
        const first = start(0, ending);
        await once(first, 'message');
        const workers = [first, start(1, ending)];
        const loans = await Promise.all(workers.map((worker) => once(worker, 'message')));
        const imports = loans.map(([{ fd, descriptor }]) => {
          using handle = ExternalHandle.copy(descriptor.handleType, fd);
          return device.importBuffer({ handle, descriptor });
        });

        await Promise.all(workers.map(ENDINGS[ending]));
        for (const [seed, buffer] of imports.entries()) {
          assertHolds(await buffer.read(), pattern(seed, SHARED_SIZE));
          assertHolds(new Uint8Array(loans[seed][0].window), pattern(seed, SHARED_SIZE), 'The posted window');
          buffer.dispose();
        }
      }),
  );

  // Not before its modules have loaded: Node itself leaks the files that it was reading then.
  test('a worker can be terminated while it opens a device, allocates or listens', () =>
    cleanly(async () => {
      for (const milliseconds of [0, 10, 30, 90]) {
        const worker = start(0, 'early');
        await once(worker, 'message');
        await setTimeout(milliseconds);
        await ENDINGS.terminate(worker);
      }
    }));
});
