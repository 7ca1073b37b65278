// Starts 100 waits that never end, and leaves them in the way that its argument names. It reports what is left behind.
import assert from 'node:assert/strict';
import { randomUUID } from 'node:crypto';
import { once, setMaxListeners } from 'node:events';
import { readdirSync } from 'node:fs';
import { stat } from 'node:fs/promises';
import { setTimeout as delay } from 'node:timers/promises';
import { isMainThread, parentPort, Worker } from 'node:worker_threads';
import { Allocator, connect, listen, openDevice } from 'vkmem';
import { openTestDevice } from '../support/device.mjs';
import { startPeer } from '../support/peer.mjs';
import { countFds } from '../support/resources.mjs';
import { TestDriver } from '../support/test-driver.mjs';

const [driver, kind, ending, peerName] = process.argv.slice(2);
const timeline = kind === 'timeline';
const WAITS = 100;
const SEMAPHORES = 4;

const open = () =>
  driver === 'real'
    ? openTestDevice({ forceStaging: true })
    : openDevice({ library: new TestDriver().library, forceStaging: true });
const createSemaphores = (device) =>
  Array.from({ length: SEMAPHORES }, () =>
    device.createSemaphore({ timeline, exportable: device.profile.semaphores[kind]['opaque-fd'] !== undefined }),
  );
const census = () => ({ fds: countFds(), threads: readdirSync('/proc/self/task').length });

/** A binary semaphore that has never been exported cannot be waited for in vain. */
function shared(device) {
  const semaphores = createSemaphores(device);
  if (!timeline) for (const semaphore of semaphores) semaphore.export().dispose();
  return semaphores;
}

async function startWaits(buffer, semaphores, signal) {
  const waits = Array.from({ length: WAITS }, (_, index) => {
    const wait = { semaphore: semaphores[index % SEMAPHORES], value: timeline ? WAITS - index : undefined };
    return buffer.read({ waitSemaphores: [wait], signal });
  });
  const settled = Promise.allSettled(waits);
  // Neither libuv's pool nor the device's queue is held up.
  await stat('.');
  await buffer.write(Uint8Array.of(7));
  assert.equal((await buffer.read())[0], 7);
  return async (reason) => {
    const reasons = (await settled).map((result) =>
      result.reason?.code === 'ERR_DISPOSED' ? 'disposed' : result.reason?.name,
    );
    assert.deepEqual(reasons, Array(WAITS).fill(reason));
  };
}

async function openWithBuffer() {
  const device = open();
  const buffer = new Allocator(device).createBuffer({ size: 16, usage: ['storage-buffer'] });
  await buffer.read();
  return { device, buffer };
}

function abortable() {
  const controller = new AbortController();
  setMaxListeners(WAITS, controller.signal);
  return controller;
}

/** Runs `action` twice, because the first run makes what a process or a device keeps for good. */
async function leavesNothing(action) {
  await action();
  await delay(100);
  const before = census();
  await action();
  const hasMore = () => Object.entries(census()).some(([what, count]) => count > before[what]);
  for (const deadline = Date.now() + 10_000; hasMore(); await delay(5)) {
    assert.ok(Date.now() < deadline, `${JSON.stringify(before)} became ${JSON.stringify(census())}`);
  }
}

const ENDINGS = {
  async abort() {
    const { device, buffer } = await openWithBuffer();
    // The semaphores stay, and a binary one keeps the wait of its queue for the next call.
    const semaphores = shared(device);
    await leavesNothing(async () => {
      const controller = abortable();
      const endWith = await startWaits(buffer, semaphores, controller.signal);
      controller.abort();
      await endWith('AbortError');
    });
  },

  async 'semaphore.dispose'() {
    const { device, buffer } = await openWithBuffer();
    await leavesNothing(async () => {
      const semaphores = shared(device);
      const endWith = await startWaits(buffer, semaphores);
      for (const semaphore of semaphores) semaphore.dispose();
      await endWith('disposed');
    });
  },

  'device.dispose': () =>
    leavesNothing(async () => {
      const { device, buffer } = await openWithBuffer();
      const endWith = await startWaits(buffer, shared(device));
      device.dispose();
      await endWith('disposed');
    }),

  async 'killed peer'() {
    const { device, buffer } = await openWithBuffer();
    const server = await listen(`test-${randomUUID()}`);
    await leavesNothing(async () => {
      const peer = startPeer(new URL(import.meta.url), [driver, kind, 'be the peer', server.path]);
      const channel = await server.accept();
      const exported = (await channel.receive()).semaphores;
      const semaphores = exported.map((each) => device.importSemaphore(each));
      const endWith = await startWaits(buffer, semaphores);
      peer.kill('SIGKILL');
      assert.equal(await channel.receive(), null);
      for (const each of [...exported, ...semaphores]) each.dispose();
      await Promise.all([endWith('disposed'), peer.exited]);
    });
    server.dispose();
  },

  async 'be the peer'() {
    const channel = await connect(peerName);
    await channel.send(null, createSemaphores(open()));
    await channel.receive();
  },

  'worker.terminate': () =>
    leavesNothing(async () => {
      const worker = new Worker(new URL(import.meta.url), { argv: [driver, kind, 'process.exit'] });
      await once(worker, 'message');
      await worker.terminate();
    }),

  async 'process.exit'() {
    const { device, buffer } = await openWithBuffer();
    await startWaits(buffer, shared(device));
    if (isMainThread) process.exit(0);
    parentPort.postMessage('waiting');
  },
};

await ENDINGS[ending]();
