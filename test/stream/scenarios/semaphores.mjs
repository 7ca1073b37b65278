// No real driver that CI has can share a timeline semaphore, so these run on the test driver.
import assert from 'node:assert/strict';
import { openDevice, publish, subscribe } from 'vkmem';
import { uniqueName } from '../../channel/support/channels.mjs';
import { scoped, scriptedDevice } from '../../scenarios/support/fixtures.mjs';
import { assertWaits, FRAME } from '../support/streams.mjs';

async function openScripted(t) {
  const { device, allocator, driver } = scriptedDevice(t);
  const stream = scoped(t, await publish(uniqueName(), { create: () => allocator.createBuffer(FRAME), maxFrames: 1 }));
  const theirs = openDevice({ library: driver.library });
  const subscription = await subscribe(stream.path, { device: theirs });
  return { device, driver, stream, subscription, theirs };
}

export const scenarios = {
  async 'a frame that is sent before it is finished is read only once its value is signalled'(t) {
    const { device, driver, stream, subscription, theirs } = await openScripted(t);
    const semaphore = device.createSemaphore({ timeline: true, exportable: true });
    const imported = new Set();
    for (const value of [1n, 2n ** 63n + 1n]) {
      const acquired = await stream.acquire();
      await acquired.send(null, { semaphore, value });
      const frame = await subscription.receive();
      const { resource, waitSemaphores } = frame;
      assert.deepEqual(
        waitSemaphores.map((wait) => wait.value),
        [value],
      );
      imported.add(waitSemaphores[0].semaphore);
      const reading = resource.read({ size: 8, waitSemaphores });
      await assertWaits(reading);
      await acquired.resource.write(BigUint64Array.of(value), { signalSemaphores: [{ semaphore, value }] });
      assert.equal(Buffer.from(await reading).readBigUInt64LE(), value);
      frame.dispose();
    }
    assert.equal(imported.size, 1);

    await (await stream.acquire()).send();
    assert.deepEqual((await subscription.receive()).waitSemaphores, []);
    subscription.dispose();
    assert.equal(driver.live.semaphore, 1);
    theirs.dispose();
  },

  async 'a new semaphore for each frame piles nothing up, and a binary one is refused'(t) {
    const { device, driver, stream, subscription, theirs } = await openScripted(t);
    for (let value = 1n; value < 5n; value++) {
      const semaphore = device.createSemaphore({ timeline: true, exportable: true });
      semaphore.signal(value);
      await (await stream.acquire()).send(null, { semaphore, value });
      semaphore.dispose();
      const frame = await subscription.receive();
      assert.equal(frame.waitSemaphores[0].semaphore.value, value);
      assert.equal(driver.live.semaphore, 1);
      frame.dispose();
    }
    const binary = device.createSemaphore({ exportable: true });
    await assert.rejects((await stream.acquire()).send(null, { semaphore: binary, value: 1n }), /timeline/);
    subscription.dispose();
    theirs.dispose();
  },
};
