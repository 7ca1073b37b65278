// What can be shown of sync files without a kernel that makes them. test/guest/fences.mjs has the pending ones.
import { randomUUID } from 'node:crypto';
import { openSync } from 'node:fs';
import { constants, tmpdir } from 'node:os';
import { expect, onTestFinished, vi } from 'vitest';
import { addonPart } from '../../lib/handles/addon.js';
import { Allocator, connect, ExternalHandle, listen } from '../../lib/index.js';
import { errorOf, expectBytes, onLinux, pattern, real, scripted, vuidsOf } from '../support/helpers.js';
import { countFds } from '../support/resources.mjs';

const bufferOn = (device) => new Allocator(device).createBuffer({ size: 64, usage: ['storage-buffer'] });
const WITHOUT_EXTENSION = { extensions: { VK_KHR_external_semaphore_fd: false } };

onLinux.each([
  ['the real driver', () => real()],
  ['a driver that imports them', () => scripted().device],
  ['a driver without the extension', () => scripted(WITHOUT_EXTENSION).device],
])('-1 is signalled and serves one wait, after which the semaphore is a plain one, on %s', async (_, open) => {
  const device = open();
  const buffer = bufferOn(device);
  using handle = ExternalHandle.adopt('sync-fd', -1);
  const semaphore = device.importSemaphore(handle);
  await buffer.write(pattern(1, 64), { waitSemaphores: [semaphore] });
  await expect(buffer.read({ waitSemaphores: [semaphore] })).rejects.toThrow('03238');
  await buffer.write(pattern(2, 64), { signalSemaphores: [semaphore] });
  expectBytes(await buffer.read({ waitSemaphores: [semaphore] }), pattern(2, 64));
});

onLinux('a driver that can import a sync file gets it temporarily, and its queue takes the signal', async () => {
  const { device, driver } = scripted();
  const semaphore = device.importSemaphore(ExternalHandle.copy('sync-fd', -1));
  const buffer = new Allocator(device).createBuffer({ size: 64, usage: ['storage-buffer'], hostAccess: 'random' });
  await buffer.read({ waitSemaphores: [semaphore] });
  expect(driver.calls).toMatchObject({ vkImportSemaphoreFdKHR: 1, vkQueueSubmit: 1 });
});

onLinux('each export of a sync file takes one signal, and -1 crosses a channel beside fds', async () => {
  const { device } = scripted();
  const buffer = bufferOn(device);
  const semaphore = device.createSemaphore({ exportable: ['sync-fd'] });
  const timeline = device.createSemaphore({ timeline: true, exportable: true, initialValue: 3n });
  expect(vuidsOf(() => semaphore.export())).toEqual(['01135']);
  const writing = buffer.write(pattern(1, 64), { signalSemaphores: [semaphore] });
  expect(vuidsOf(() => semaphore.export())).toEqual(['03254']);
  await writing;

  using server = await listen(`test-${randomUUID()}`);
  using sender = await connect(server.path);
  using receiver = await server.accept();
  await sender.send(null, [semaphore, timeline]);
  expect(vuidsOf(() => semaphore.export())).toEqual(['01135']);
  const { semaphores } = await receiver.receive();
  using syncFile = semaphores[0];
  using opaque = semaphores[1];
  expect(syncFile.handle.value).toBe(-1);
  expect(syncFile.descriptor).toEqual({ version: 1, kind: 'semaphore', handleType: 'sync-fd', timeline: false });
  expect(device.importSemaphore(opaque).value).toBe(3n);
  await buffer.read({ waitSemaphores: [device.importSemaphore(syncFile)], signalSemaphores: [semaphore] });
  expect(semaphore.exportHandle().value).toBe(-1);
});

onLinux.each([
  ['sync-fd', '/dev/null'],
  ['sync-fd', import.meta.filename],
  ['opaque-fd', '/dev/zero'],
  ['opaque-fd', tmpdir()],
  ['opaque-fd', '/proc/self/status'],
])("'%s' over %s is refused before the driver sees it", (type, path) => {
  const { device, driver } = scripted();
  using handle = ExternalHandle.adopt(type, openSync(path, 'r'));
  const before = countFds();
  expect(errorOf(() => device.importSemaphore(handle)).code).toBe('ERR_INVALID_HANDLE');
  expect([countFds(), driver.calls.vkImportSemaphoreFdKHR]).toEqual([before, undefined]);
});

/** No kernel here shows these calls' effects, so the tests watch the addon's side of them. */
function watchKernel(call) {
  const spy = vi.spyOn(addonPart('fences'), call);
  onTestFinished(() => spy.mockRestore());
  return spy;
}

onLinux('a sync file whose fence has failed does not let the transfer through', async () => {
  const { device } = scripted(WITHOUT_EXTENSION);
  const status = watchKernel('syncFileStatus').mockReturnValue(0);
  using handle = ExternalHandle.adopt('sync-fd', openSync('/dev/null', 'r'));
  const reading = bufferOn(device).read({ waitSemaphores: [device.importSemaphore(handle)] });
  status.mockReturnValue(-constants.errno.ETIMEDOUT);
  await expect(reading).rejects.toMatchObject({ code: 'ERR_SYSTEM', message: expect.stringContaining('timed out') });
});

onLinux("the host's access to a dma-buf is bracketed, and the queue's is not", async () => {
  const { device } = scripted();
  const options = { size: 64, usage: ['storage-buffer'], hostAccess: 'random', exportable: ['dma-buf'] } as const;
  using exported = new Allocator(device).createBuffer(options).export('dma-buf');
  const frame = device.importBuffer(exported);
  const sync = watchKernel('syncDmaBuf');
  const calls = () =>
    sync.mock.calls.splice(0).map(([, write, end]) => `${end ? 'end' : 'start'} ${write ? 'write' : 'read'}`);

  await frame.write(pattern(1, 64));
  await frame.read();
  expect(calls()).toEqual(['start write', 'end write', 'start read', 'end read']);
  await frame.copyTo(bufferOn(device));
  const access = await frame.beginHostAccess({ write: true });
  expect(calls()).toEqual(['start write']);
  access.dispose();
  access.dispose();
  expect(calls()).toEqual(['end write']);
});
