import assert from 'node:assert/strict';
import { describe, expect, test } from 'vitest';
import { Allocator, connect, listen } from '../../lib/index.js';
import { layerEnvironment, outsideLayerGate } from '../support/layer.mjs';
import { DRIVERS, useDriver } from './drivers.mjs';
import { coded, withoutLeaks } from './support.mjs';
import { BUFFER, BYTES, clear, IMAGE, populate } from './world.mjs';

/** Plain data, in which each read of a member first calls `onRead`. */
function watched(value, onRead) {
  if (!Array.isArray(value) && value?.constructor !== Object) return value;
  return new Proxy(value, { get: (target, key) => (onRead(), watched(target[key], onRead)) });
}

/** A real typed array, with getters of its own in front of those of its class. */
function watchedBytes(onRead) {
  const bytes = BYTES.slice();
  for (const key of ['buffer', 'byteOffset', 'byteLength', 'length']) {
    const value = bytes[key];
    Object.defineProperty(bytes, key, { get: () => (onRead(), value) });
  }
  return bytes;
}

const requestOf = ({ memory }, ...pNext) => ({
  allocationSize: memory.size,
  memoryTypeIndex: memory.memoryTypeIndex,
  pNext,
});
const dedicated = (w) => requestOf(w, { sType: 'VkMemoryDedicatedAllocateInfo', buffer: w.unbound });
const importable = ({ handle, descriptor }) => ({ handle, descriptor: structuredClone(descriptor) });
const importing = ({ exported: { handle: fd, descriptor } }) => ({
  allocationSize: descriptor.allocationSize,
  memoryTypeIndex: descriptor.memoryTypeIndex,
  pNext: [{ sType: 'VkImportMemoryFdInfoKHR', handleType: 'opaque-fd', fd }],
});

/** The objects that a call needs besides the device, and the call. `spy` plants the getters. */
const CALLS = {
  'new Allocator': [[], (w, spy) => new Allocator(w.device, spy({ withinBudget: true }))],
  'device.createBuffer': [[], (w, spy) => w.device.createBuffer(spy(BUFFER))],
  'device.createImage': [[], (w, spy) => w.device.createImage(spy(IMAGE))],
  validate: [['unbound'], (w, spy) => w.device.validate(spy(dedicated(w)))],
  allocateMemory: [['unbound'], (w, spy) => w.device.allocateMemory(spy(dedicated(w)))],
  'allocateMemory of an import': [
    ['exported'],
    (w, spy) => w.device.allocateMemory(spy(importing(w)), spy({ descriptor: w.exported.descriptor })),
  ],
  importBuffer: [['exported'], (w, spy) => w.device.importBuffer(spy(importable(w.exported)))],
  importImage: [['exportedImage'], (w, spy) => w.device.importImage(spy(importable(w.exportedImage)))],
  importMemory: [['exported'], (w, spy) => w.device.importMemory(spy(importable(w.exported)))],
  'allocator.createBuffer': [
    ['allocator'],
    (w, spy) => w.allocator.createBuffer(spy({ ...BUFFER, exportable: ['opaque-fd'] })),
  ],
  'allocator.createImage': [['allocator'], (w, spy) => w.allocator.createImage(spy(IMAGE))],
  'allocator.allocate': [
    ['allocator'],
    (w, spy) => w.allocator.allocate(spy({ size: 100, required: ['host-visible'] })),
  ],
  createPool: [
    ['allocator'],
    (w, spy) => w.allocator.createPool(spy({ sample: BUFFER, minBlocks: 1, blockSize: 8192, pNext: [] })),
  ],
  defragment: [['allocator'], (w, spy) => w.allocator.defragment(spy({ maxBytes: 100 }))],
  'pool.createBuffer': [['pool', 'allocator'], (w, spy) => w.pool.createBuffer(spy(BUFFER))],
  'pool.allocate': [['pool', 'allocator'], (w, spy) => w.pool.allocate(spy({ size: 100 }))],
  'buffer.write': [['buffer', 'pool'], (w, spy, bytes) => w.buffer.write(bytes, spy({ offset: 0 }))],
  'buffer.read': [['bound', 'memory'], (w, spy, into) => w.bound.read(spy({ into }))],
  'image.write': [['image'], (w, spy, bytes) => w.image.write(bytes, spy({ mipLevel: 0 }))],
  'image.read': [['importedImage'], (w, spy, into) => w.importedImage.read(spy({ into }))],
};

/** Makes the call, and `act` during its `nth` read. Gives the number of reads. */
async function interrupt(device, call, nth, act, judge) {
  const world = populate(device);
  let reads = 0;
  const onRead = () => ++reads === nth && act(world);
  const result = await judge((async () => call(world, (value) => watched(value, onRead), watchedBytes(onRead)))());
  result?.dispose?.();
  assert.ok(clear(world) <= 1, 'The device holds more than its staging buffer');
  return reads;
}

describe.for(DRIVERS)('on the %s driver', (kind) => {
  const driver = useDriver(kind);
  const succeeds = (result) => result;

  test.for(Object.keys(CALLS))(
    '%s survives getters that dispose what it needs, or make the same call',
    async (name) => {
      const [needs, call] = CALLS[name];
      driver.open().dispose();
      await withoutLeaks(async () => {
        using device = driver.open();
        const reads = await interrupt(device, call, 0, undefined, succeeds);
        expect(reads).toBeGreaterThan(0);
        // The last read comes after most checks. Opening a real device takes long, so there it is the only one tried.
        for (const nth of new Set(kind === 'real' ? [reads] : [1, Math.ceil(reads / 2), reads])) {
          for (const victim of [...needs, 'device']) {
            using doomed = victim === 'device' ? driver.open() : undefined;
            const refused = (result) =>
              assert.rejects(result, coded('ERR_DISPOSED'), `${victim} went at read ${nth} of ${reads}`);
            await interrupt(doomed ?? device, call, nth, (world) => world[victim].dispose(), refused);
          }
          let inner;
          const again = (world) => (inner = call(world, (value) => value, BYTES.slice()));
          await interrupt(device, call, nth, again, async (result) => ((await inner)?.dispose?.(), result));
        }
      });
      expect(driver.live()).toEqual({});
    },
  );

  test('a buffer that is written from its own window, which then closes, gives an error', async () => {
    driver.open().dispose();
    await withoutLeaks(async () => {
      const world = populate(driver.open({ forceStaging: true }));
      const window = new Uint8Array(world.memory.map());
      const transfers = [world.buffer.write(window), world.buffer.read({ into: window })];
      world.memory.dispose();
      await Promise.all(transfers.map((each) => expect(each).rejects.toThrow(/detached/)));
      clear(world);
      world.device.dispose();
    });
  });

  test.for(['buffer', 'pool', 'device'])('send() survives a toJSON() that disposes the %s', async (victim) => {
    driver.open().dispose();
    using server = await listen(`mid-call-${process.pid}`);
    using channel = await connect(server.path);
    await withoutLeaks(async () => {
      const world = populate(driver.open());
      const message = { toJSON: () => (world[victim].dispose(), 'sent') };
      await assert.rejects(channel.send(message, [world.image, world.buffer]), coded('ERR_DISPOSED'));
      clear(world);
      world.device.dispose();
    });
  });
});

test('onMessage can dispose the device whose call it reports, with a transfer waiting', async ({ skip }) => {
  skip(layerEnvironment === undefined, 'This machine lacks the Khronos validation layer');
  const { open } = useDriver('real');
  open().dispose();
  await withoutLeaks(async () => {
    const onMessage = ({ id }) => id.endsWith('deviceMask-00676') && world.device.dispose();
    const options = { validationLayer: true, validate: false, forceStaging: true, onMessage };
    const world = populate(outsideLayerGate(() => open(options)));
    const transfer = world.buffer.write(BYTES);
    const noDevice = { sType: 'VkMemoryAllocateFlagsInfo', flags: ['device-mask'], deviceMask: 0 };
    const memory = world.device.allocateMemory(requestOf(world, noDevice));
    expect(memory.disposed).toBe(false);

    await assert.rejects(transfer, coded('ERR_DISPOSED'));
    expect(memory.disposed).toBe(true);
    clear(world);
  });
});
