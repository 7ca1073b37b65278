// Semaphores that are shared. No real driver here shares a timeline or has Win32 handles, so those use the test driver.
import assert from 'node:assert/strict';
import { randomUUID } from 'node:crypto';
import { setImmediate as nextTurn } from 'node:timers/promises';
import { Allocator, connect, ExternalHandle, listen } from 'vkmem';
import { startPeer } from '../support/peer.mjs';
import { assertPattern, BUFFER, pattern, scoped, scriptedDevice } from './support/fixtures.mjs';
import { countHandles, OPAQUE } from './support/platform.mjs';

const WINDOWS = process.platform === 'win32';
const FRAMES = 3;

/** Writes frames for peers/reader.mjs. Each is written only once the reader is known to be waiting for it. */
export async function takeTurns(t, device, driver, options) {
  const name = `turns-${randomUUID().slice(0, 8)}`;
  const server = scoped(t, await listen(name));
  const reader = startPeer(new URL('peers/reader.mjs', import.meta.url), [name, driver]);
  t.after(() => reader.kill('SIGKILL'));
  const died = reader.exited.then(({ stderr }) => assert.fail(`The reader ended early: ${stderr}`));
  died.catch(() => {});
  const channel = scoped(t, await Promise.race([server.accept(), died]));
  const hear = async (message) => assert.equal(((await channel.receive()) ?? (await died)).message, message);

  const frame = new Allocator(device).createBuffer({ ...BUFFER, exportable: true });
  const [written, read] = [1, 2].map(() => device.createSemaphore(options));
  const at = (semaphore, value) => [{ semaphore, value: semaphore.timeline ? value : undefined }];
  await frame.write(pattern('stale'));
  await channel.send({ frames: FRAMES }, [written, frame, read]);
  for (let turn = 1; turn <= FRAMES; turn++) {
    await hear('waiting');
    const waitSemaphores = turn > 1 ? at(read, turn - 1) : [];
    await frame.write(pattern(turn), { waitSemaphores, signalSemaphores: at(written, turn) });
  }
  await hear('done');
  channel.dispose();
  assert.equal((await reader.exited).code, 0);
}

/** A semaphore, and its import on the same device, which stands for another process. */
function bothEnds(t, options) {
  const { device, driver, allocator } = scriptedDevice(t);
  const theirs = device.createSemaphore({ exportable: true, ...options });
  const exported = theirs.export();
  const ours = device.importSemaphore(exported);
  exported.dispose();
  return { device, driver, theirs, ours, buffer: allocator.createBuffer(BUFFER) };
}

const sharedTypes = [
  { timeline: false, exportable: [OPAQUE] },
  { timeline: true, exportable: [OPAQUE] },
  ...(WINDOWS ? [{ timeline: false, exportable: ['opaque-win32-kmt'] }] : []),
  ...(WINDOWS ? [{ timeline: true, exportable: ['d3d12-fence'] }] : []),
];

export const scenarios = {
  ...Object.fromEntries(
    sharedTypes.map((options) => [
      `a ${options.timeline ? 'timeline' : 'binary'} ${options.exportable} holds a reader in another process back`,
      (t) => takeTurns(t, scriptedDevice(t).device, 'test', options),
    ]),
  ),

  async 'a timeline has all 64 bits on both sides, and waits end in the order of their values'(t) {
    const start = 2n ** 63n;
    const { theirs, ours } = bothEnds(t, { timeline: true, initialValue: start });
    assert.equal(ours.value, start);
    const ended = [];
    const [third, first, second] = [3n, 1n, 2n].map((step) => ours.wait(start + step).then(() => ended.push(step)));
    theirs.signal(start + 1n);
    await first;
    assert.deepEqual(ended, [1n]);
    theirs.signal(start + 9n);
    await Promise.all([second, third]);
    assert.throws(() => ours.signal(start + 5n), { code: 'ERR_VALIDATION', message: /03258/ });
  },

  async 'a timeline that another process raises past a pending signal fails that transfer'(t) {
    const { device, theirs, ours, buffer } = bothEnds(t, { timeline: true });
    const gate = device.createSemaphore({ timeline: true });
    const waitSemaphores = [{ semaphore: gate, value: 1n }];
    const writing = buffer.write(pattern(1), { waitSemaphores, signalSemaphores: [{ semaphore: ours, value: 2n }] });
    theirs.signal(3n);
    gate.signal(1n);
    await assert.rejects(writing, { code: 'ERR_VALIDATION', message: /03242/ });
    assert.equal(ours.value, 3n);
  },

  async 'an aborted wait for a binary semaphore loses no signal, and each signal ends one wait'(t) {
    const { theirs, ours, buffer } = bothEnds(t);
    const controller = new AbortController();
    const aborted = buffer.read({ waitSemaphores: [ours], signal: controller.signal });
    controller.abort();
    await assert.rejects(aborted, { name: 'AbortError' });
    await buffer.write(pattern(1), { signalSemaphores: [theirs] });
    const [first, second] = [1, 2].map(() => buffer.read({ waitSemaphores: [ours] }));
    assertPattern(await first, 1);
    await buffer.write(pattern(2), { signalSemaphores: [theirs] });
    assertPattern(await second, 2);
  },

  async 'a signal from before the first export reaches the importer'(t) {
    const { device, allocator } = scriptedDevice(t);
    const buffer = allocator.createBuffer(BUFFER);
    const semaphore = device.createSemaphore({ exportable: true });
    await buffer.write(pattern(1), { signalSemaphores: [semaphore] });
    const imported = device.importSemaphore(scoped(t, semaphore.export()));
    assertPattern(await buffer.read({ waitSemaphores: [imported] }), 1);
  },

  async 'waits in turn for binary semaphores share one further VkDevice'(t) {
    const { driver, theirs, ours, buffer } = bothEnds(t);
    for (let turn = 0; turn < 5; turn++) {
      await buffer.write(pattern(turn), { signalSemaphores: [theirs] });
      await buffer.read({ waitSemaphores: [ours] });
    }
    assert.equal(driver.calls.vkCreateDevice, 2);
  },

  async 'a lost device ends the waits with its code'(t) {
    for (const timeline of [true, false]) {
      const { driver, ours, buffer } = bothEnds(t, { timeline });
      const reading = buffer.read({ waitSemaphores: [{ semaphore: ours, value: timeline ? 1n : undefined }] });
      await nextTurn();
      driver.loseDevice();
      await assert.rejects(reading, { code: 'VK_ERROR_DEVICE_LOST' });
    }
  },

  'handles are owned as those of memory are'(t) {
    const { device } = scriptedDevice(t);
    const before = countHandles();
    const semaphore = device.createSemaphore({ timeline: true, exportable: true, initialValue: 7 });
    const [first, second] = [semaphore.exportHandle(), semaphore.exportHandle()];
    assert.notEqual(first.value, second.value);
    first.dispose();
    semaphore.dispose();
    const imported = device.importSemaphore(second, { timeline: true });
    assert.equal(second.disposed, false);
    second.dispose();
    assert.equal(imported.value, 7n);
    assert.throws(() => imported.export(), { code: 'ERR_NOT_EXPORTABLE' });
    imported.dispose();
    assert.equal(countHandles(), before);
  },

  'an import that is refused leaves the handle open, and no other'(t) {
    const { device, driver, allocator } = scriptedDevice(t);
    const exported = scoped(t, device.createSemaphore({ exportable: true }).export());
    const memory = scoped(t, allocator.createBuffer({ ...BUFFER, exportable: true }).export());
    const { handle, descriptor } = exported;
    const before = countHandles();
    const foreign = { handle, descriptor: { ...descriptor, deviceUUID: randomUUID() } };
    assert.throws(() => device.importSemaphore(foreign), { code: 'ERR_VALIDATION', message: /deviceUUID/ });
    assert.throws(() => device.importSemaphore(exported, { timeline: true }), { code: 'ERR_VALIDATION' });
    assert.throws(() => device.importSemaphore(memory), { code: 'ERR_INVALID_DESCRIPTOR' });
    assert.throws(() => device.importBuffer(exported), { code: 'ERR_IMPORT_MISMATCH' });
    const command = WINDOWS ? 'vkImportSemaphoreWin32HandleKHR' : 'vkImportSemaphoreFdKHR';
    driver.fail({ command, result: 'VK_ERROR_INVALID_EXTERNAL_HANDLE' });
    assert.throws(() => device.importSemaphore(exported), { code: 'VK_ERROR_INVALID_EXTERNAL_HANDLE' });
    const { device: plain } = scriptedDevice(t, { semaphores: { binary: { [OPAQUE]: false } } });
    assert.throws(() => plain.importSemaphore(exported), { code: 'ERR_UNSUPPORTED' });
    assert.equal(countHandles(), before);
    device.importSemaphore(exported);
  },

  'a bare D3D12 fence is a timeline'(t) {
    if (!WINDOWS) return t.skip('Only Windows has them');
    const { device } = scriptedDevice(t);
    const fence = device.createSemaphore({ timeline: true, exportable: ['d3d12-fence'], initialValue: 4n });
    const handle = scoped(t, ExternalHandle.copy('d3d12-fence', scoped(t, fence.exportHandle()).value));
    assert.equal(device.importSemaphore(handle).value, 4n);
    assert.throws(() => device.importSemaphore(handle, { timeline: false }), { code: 'ERR_UNSUPPORTED' });
  },

  async 'a channel keeps memory and semaphores apart, and closes those that nobody received'(t) {
    const { device, allocator } = scriptedDevice(t);
    const server = scoped(t, await listen(`mixed-${randomUUID().slice(0, 8)}`));
    const [sender, receiver] = [scoped(t, await connect(server.path)), scoped(t, await server.accept())];
    const buffer = allocator.createBuffer({ ...BUFFER, exportable: true });
    const timelines = [1n, 2n].map((initialValue) =>
      device.createSemaphore({ timeline: true, exportable: true, initialValue }),
    );
    const mixed = [timelines[0], buffer, scoped(t, timelines[1].export())];
    await sender.send('first', mixed);
    const { attachments, semaphores } = await receiver.receive();
    assert.equal(device.importBuffer(scoped(t, attachments[0])).size, BUFFER.size);
    assert.deepEqual(
      semaphores.map((exported) => device.importSemaphore(scoped(t, exported)).value),
      [1n, 2n],
    );
    server.dispose();
    const before = countHandles();
    await Promise.all([sender.send('heard'), sender.send('never received', mixed)]);
    await receiver.receive();
    receiver.dispose();
    sender.dispose();
    assert.ok(countHandles() <= before);
  },
};
