// Sharing as only the test driver can show it: what the driver is asked, and what happens when it fails.
import assert from 'node:assert/strict';
import { once } from 'node:events';
import { Worker } from 'node:worker_threads';
import { Allocator, openDevice, VkmemError } from 'vkmem';
import { openHandles, TestDriver } from '../support/test-driver.mjs';
import { assertPattern, BUFFER, pattern, scoped, scriptedDevice } from './support/fixtures.mjs';
import { countHandles, GET_HANDLE, OPAQUE } from './support/platform.mjs';

const OTHER = OPAQUE === 'opaque-fd' ? 'dma-buf' : 'd3d12-heap';

/** Opens two devices, and takes bytes from one to the other. */
async function wholeJob(driver) {
  const owners = [];
  const own = (owner) => (owners.push(owner), owner);
  try {
    const [from, to] = [0, 1].map(() => own(openDevice({ library: driver.library })));
    const buffer = new Allocator(from).createBuffer({ ...BUFFER, exportable: true });
    await buffer.write(pattern(1));
    assertPattern(await to.importBuffer(own(buffer.export())).read(), 1);
  } finally {
    for (const owner of owners) owner.dispose();
  }
}

const sweep = (options, result) => async () => {
  await wholeJob(new TestDriver(options));
  const before = countHandles();
  const failed = new Set();
  for (let nth = 1; ; nth++) {
    const driver = new TestDriver(options);
    driver.fail({ nth, result });
    const error = await wholeJob(driver).catch((thrown) => thrown);
    const [command] = driver.failed;
    const where = `Call ${nth}, ${command}: ${error?.stack}`;
    assert.ok(error === undefined || (command && error instanceof VkmemError), where);
    assert.deepEqual([driver.live, countHandles()], [{}, before], where);
    if (!command) {
      assert.equal(driver.fallibleCalls, nth - 1);
      break;
    }
    failed.add(command);
  }
  for (const command of ['vkAllocateMemory', GET_HANDLE, 'vkQueueSubmit']) assert.ok(failed.has(command), command);
};

export const scenarios = {
  '1,000 exports make one driver call'(t) {
    const { driver, allocator } = scriptedDevice(t);
    const buffer = allocator.createBuffer({ ...BUFFER, exportable: true });
    for (let i = 0; i < 500; i++) {
      buffer.export().dispose();
      buffer.memory.exportHandle(OPAQUE).dispose();
    }
    assert.equal(driver.calls[GET_HANDLE], 1);
  },

  'a pool asks the driver once for each block'(t) {
    const { driver, allocator } = scriptedDevice(t);
    const pool = allocator.createPool({ sample: BUFFER, exportable: true, blockSize: 1 << 18 });
    for (let i = 0; i < 9; i++) pool.createBuffer(BUFFER).export().dispose();
    assert.deepEqual([driver.live.memory, driver.calls[GET_HANDLE]], [3, 3]);
  },

  'two handle types of one memory give two handles, each fetched once'(t) {
    const both = { exportable: true, compatible: [OPAQUE, OTHER] };
    const { driver, allocator } = scriptedDevice(t, { handleTypes: { [OPAQUE]: both, [OTHER]: both } });
    const before = countHandles();
    const buffer = allocator.createBuffer({ ...BUFFER, exportable: [OPAQUE, OTHER] });
    for (const type of [OPAQUE, OTHER, OPAQUE, OTHER]) {
      const handle = buffer.memory.exportHandle(type);
      assert.equal(handle.type, type);
      handle.dispose();
    }
    const [first, second, ...more] = driver.exports;
    assert.deepEqual(more, []);
    assert.notEqual(first.handleType, second.handleType);
    assert.notEqual(first.handle, second.handle);
    buffer.dispose();
    assert.equal(countHandles(), before);
  },

  'a failed export leaves nothing behind, and can be tried again'(t) {
    const { driver, allocator } = scriptedDevice(t);
    const buffer = allocator.createBuffer({ ...BUFFER, exportable: true });
    const before = countHandles();
    driver.fail({ command: GET_HANDLE, result: 'VK_ERROR_TOO_MANY_OBJECTS' });
    assert.throws(() => buffer.export(), { code: 'VK_ERROR_TOO_MANY_OBJECTS' });
    assert.equal(countHandles(), before);
    assert.equal(scoped(t, buffer.export()).handle.type, OPAQUE);
  },

  async 'a buffer above 4 GiB is shared exactly'(t) {
    const size = 5 * 2 ** 30 + 4;
    const buffer = scriptedDevice(t).allocator.createBuffer({ ...BUFFER, size, exportable: true });
    await buffer.write(pattern('far', 64), size - 64);
    const imported = scriptedDevice(t).device.importBuffer(scoped(t, buffer.export()));
    assert.equal(imported.size, size);
    assertPattern(await imported.read(size - 64), 'far', 64);
    assert.deepEqual(await imported.read(size - 64 - 2 ** 32, 64), new Uint8Array(64));
  },

  'no handle or object is left, whichever call fails': sweep({}),
  'none is left where a failed import closes the fd': sweep({ failedImportClosesFd: true }),
  'none is left, whenever the device is lost': sweep({}, 'VK_ERROR_DEVICE_LOST'),

  async 'a worker that is terminated in mid-transfer frees its memory and closes its handles'() {
    const options = { queueDelay: 200 };
    const driver = new TestDriver(options);
    const before = openHandles().memory;
    const worker = new Worker(new URL('peers/worker.mjs', import.meta.url), { workerData: [options, driver.id] });
    await once(worker, 'message');
    assert.ok(driver.live.memory >= 2 && openHandles().memory > before);
    await worker.terminate();
    assert.deepEqual(driver.live, {});
    assert.equal(openHandles().memory, before);
  },
};
