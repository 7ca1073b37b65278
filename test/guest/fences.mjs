// Frames that are not finished yet: real dma-bufs with vgem's pending fences, and sync files of those.
import assert from 'node:assert/strict';
import { closeSync, readdirSync } from 'node:fs';
import { setTimeout as delay } from 'node:timers/promises';
import { adoptDevice, Allocator, connect, ExternalHandle, listen } from 'vkmem';
import * as kernel from '../beds/guest/kernel.mjs';
import { openTestDevice } from '../support/device.mjs';
import { pattern } from '../support/pattern.mjs';
import { countFds } from '../support/resources.mjs';

const SIZE = 4096;
const [OLD, NEW] = ['old', 'new'].map((seed) => pattern(seed, SIZE));
const PLAIN = { size: SIZE, usage: ['storage-buffer'] };

const devices = new Map();
/** Opening a device takes seconds here, so the scenarios share two. */
function deviceFor(forceStaging) {
  if (!devices.has(forceStaging)) devices.set(forceStaging, openTestDevice({ forceStaging }));
  return devices.get(forceStaging);
}

function own(t, object) {
  t.after(() => object.dispose());
  return object;
}

/** A dma-buf that holds the old frame, and its import. */
function frameOn(t, device) {
  const handle = own(t, ExternalHandle.adopt('dma-buf', kernel.udmabuf(SIZE)));
  kernel.writeDmaBuf(handle.value, OLD);
  return { fd: handle.value, frame: own(t, device.importBuffer(handle)) };
}

/** A pending sync file whose fence is on no frame, and the function that signals it. */
function pendingSyncFile(t) {
  const carrier = kernel.udmabuf(SIZE);
  const signal = kernel.attachFence(carrier);
  const handle = own(t, ExternalHandle.adopt('sync-fd', kernel.exportSyncFile(carrier)));
  closeSync(carrier);
  return { handle, signal };
}

/** Fails unless timers fire and the call stays pending meanwhile. A blocked loop would outlast the fence. */
async function assertHeldBack(call) {
  let settled = false;
  call.finally(() => (settled = true)).catch(() => {});
  for (let tick = 0; tick < 5; tick++) await delay(10);
  assert.equal(settled, false, 'The call did not wait');
}

const bothRoutes = (name, scenario) => ({
  [`${name}, directly`]: (t) => scenario(t, deviceFor(false)),
  [`${name}, staged`]: (t) => scenario(t, deviceFor(true)),
});

export const scenarios = {
  ...bothRoutes("a read waits for the writer's implicit fence", async (t, device) => {
    const { fd, frame } = frameOn(t, device);
    const other = own(t, new Allocator(device)).createBuffer(PLAIN);
    const signal = kernel.attachFence(fd);
    const reading = frame.read();
    await other.write(NEW);
    await assertHeldBack(reading);
    kernel.writeDmaBuf(fd, NEW);
    signal();
    assert.deepEqual(await reading, NEW);
  }),

  ...bothRoutes('a read waits for a sync file', async (t, device) => {
    const { fd, frame } = frameOn(t, device);
    const { handle, signal } = pendingSyncFile(t);
    const written = own(t, device.importSemaphore(handle));
    handle.dispose();
    const reading = frame.read({ waitSemaphores: [written] });
    await assertHeldBack(reading);
    kernel.writeDmaBuf(fd, NEW);
    signal();
    assert.deepEqual(await reading, NEW);
    await assert.rejects(frame.read({ waitSemaphores: [written] }), /03238/);
  }),

  ...bothRoutes("a reader's fence holds back a write and what follows it, but no read", async (t, device) => {
    const { fd, frame } = frameOn(t, device);
    const signal = kernel.attachFence(fd, 'read');
    assert.deepEqual(await frame.read(), OLD);
    const controller = new AbortController();
    const writing = frame.write(NEW);
    const aborted = frame.read({ signal: controller.signal });
    const reading = frame.read();
    controller.abort();
    await assert.rejects(aborted, { name: 'AbortError' });
    await assertHeldBack(Promise.race([writing, reading]));
    assert.deepEqual(new Uint8Array(kernel.readDmaBuf(fd)), OLD);
    signal();
    assert.deepEqual(await reading, NEW);
  }),

  async 'copyTo() waits for the fences of its source and of its target'(t) {
    const [source, target] = [1, 2].map(() => frameOn(t, deviceFor(false)));
    const [written, read] = [kernel.attachFence(source.fd), kernel.attachFence(target.fd, 'read')];
    const copying = source.frame.copyTo(target.frame);
    await assertHeldBack(copying);
    kernel.writeDmaBuf(source.fd, NEW);
    written();
    await assertHeldBack(copying);
    read();
    await copying;
    assert.deepEqual(new Uint8Array(kernel.readDmaBuf(target.fd)), NEW);
  },

  async "a frame waits for the fence of each plane's dma-buf"(t) {
    const fds = [1, 2].map(() => own(t, ExternalHandle.adopt('dma-buf', kernel.udmabuf(SIZE))).value);
    const planes = fds.map((fd) => ({ fd, offset: 0, stride: 64 }));
    const frame = own(
      t,
      deviceFor(false).importDmaBuf({ fourcc: 'NV12', width: 64, height: 64, modifier: 0n, planes }),
    );
    const signal = kernel.attachFence(fds[1]);
    const reading = frame.read();
    await assertHeldBack(reading);
    kernel.writeDmaBuf(fds[1], NEW);
    signal();
    assert.deepEqual((await reading).subarray(SIZE), NEW.subarray(0, SIZE / 2));
  },

  async "a write to memory that was exported as a dma-buf waits for the importer's fence"(t) {
    const buffer = own(t, new Allocator(deviceFor(false))).createBuffer({ ...PLAIN, exportable: ['dma-buf'] });
    const { handle } = own(t, buffer.export('dma-buf'));
    const signal = kernel.attachFence(handle.value, 'read');
    const writing = buffer.write(NEW);
    await assertHeldBack(writing);
    signal();
    await writing;
  },

  async 'beginHostAccess() waits for the fence before mapped bytes are used'(t) {
    const { fd, frame } = frameOn(t, deviceFor(false));
    const view = new Uint8Array(frame.map());
    const signal = kernel.attachFence(fd);
    const beginning = frame.beginHostAccess();
    await assertHeldBack(beginning);
    kernel.writeDmaBuf(fd, NEW);
    signal();
    const access = await beginning;
    assert.deepEqual(view, NEW);
    access.dispose();
  },

  async 'a pending sync file crosses a channel, and is waited for on a device without the extension'(t) {
    const extensions = ['VK_KHR_external_memory_fd', 'VK_EXT_external_memory_dma_buf'];
    const device = own(t, adoptDevice({ ...deviceFor(false).handles, extensions }));
    assert.deepEqual(device.profile.semaphores.binary, {});
    const { fd, frame } = frameOn(t, device);
    const { handle, signal } = pendingSyncFile(t);
    const server = own(t, await listen('fences'));
    const [sender, receiver] = [own(t, await connect('fences')), own(t, await server.accept())];
    await sender.send(null, [
      { handle, descriptor: { version: 1, kind: 'semaphore', handleType: 'sync-fd', timeline: false } },
    ]);
    const [received] = (await receiver.receive()).semaphores;
    const reading = frame.read({ waitSemaphores: [device.importSemaphore(own(t, received))] });
    await assertHeldBack(reading);
    kernel.writeDmaBuf(fd, NEW);
    signal();
    assert.deepEqual(await reading, NEW);
  },

  async "the driver's own sync file is one to the kernel, and signalled"(t) {
    const device = deviceFor(false);
    const { frame } = frameOn(t, device);
    const semaphore = own(t, device.createSemaphore({ exportable: ['sync-fd'] }));
    await frame.write(NEW, { signalSemaphores: [semaphore] });
    const exported = own(t, semaphore.export());
    assert.ok(exported.handle.value === -1 || kernel.isSignalled(exported.handle.value));
    assert.deepEqual(await frame.read({ waitSemaphores: [own(t, device.importSemaphore(exported))] }), NEW);
  },

  'a dma-buf is no sync file'(t) {
    const device = deviceFor(false);
    const dmaBuf = own(t, ExternalHandle.adopt('sync-fd', kernel.udmabuf(SIZE)));
    assert.throws(() => device.importSemaphore(dmaBuf), { code: 'ERR_INVALID_HANDLE', message: /no sync file/ });
  },

  async '100 waits for fences leave no fd and no thread behind, after an abort or a dispose'(t) {
    const device = deviceFor(false);
    const census = () => [countFds(), readdirSync('/proc/self/task').length];
    const { fd } = frameOn(t, device);
    const dmaBuf = own(t, ExternalHandle.copy('dma-buf', fd));
    const before = census();
    for (const ending of ['abort', 'dispose']) {
      // Imported first, because vgem signals a fence by itself after ten seconds.
      const frames = Array.from({ length: 5 }, () => device.importBuffer(dmaBuf));
      const signal = kernel.attachFence(fd);
      const file = ExternalHandle.adopt('sync-fd', kernel.exportSyncFile(fd));
      const semaphores = Array.from({ length: 50 }, () => device.importSemaphore(file));
      const controllers = semaphores.map(() => new AbortController());
      const settled = Promise.allSettled(
        semaphores.flatMap((semaphore, index) => {
          const [frame, { signal }] = [frames[index % frames.length], controllers[index]];
          return [frame.read({ signal }), frame.read({ signal, waitSemaphores: [semaphore] })];
        }),
      );
      await delay(10);
      if (ending === 'abort') for (const controller of controllers) controller.abort();
      else for (const frame of frames) frame.dispose();
      const reasons = (await settled).map(({ reason }) => (ending === 'abort' ? reason?.name : reason?.code));
      assert.deepEqual(reasons, Array(100).fill(ending === 'abort' ? 'AbortError' : 'ERR_DISPOSED'));
      for (const each of [file, ...semaphores, ...frames]) each.dispose();
      await delay(10);
      assert.deepEqual(census(), before);
      signal();
    }
  },
};
