import assert from 'node:assert/strict';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { DRIVERS, useDriver } from './drivers.mjs';
import { coded, withoutLeaks } from './support.mjs';
import { BUFFER, BYTES, clear, populate } from './world.mjs';

const OWNED = {
  allocator: ['pool', 'buffer', 'image', 'allocation', 'alias'],
  pool: ['buffer'],
  allocation: ['alias'],
};
const HANDLES = ['exported', 'exportedImage'];
const RESOURCES = ['buffer', 'image', 'bound', 'alias', 'importedBuffer', 'importedImage', 'importedImageAgain'];
const MAPPABLE = ['buffer', 'bound', 'alias', 'memory', 'importedBuffer', 'importedMemory'];

const USES = {
  ...Object.fromEntries(RESOURCES.map((name) => [name, (resource) => resource.read(0, 4)])),
  allocator: (allocator) => allocator.createBuffer(BUFFER).dispose(),
  pool: (pool) => pool.createBuffer(BUFFER).dispose(),
  unbound: (buffer) => buffer.handles,
  memory: (memory) => memory.flush(),
  allocation: (allocation) => allocation.memory,
  exported: ({ handle }) => handle.duplicate().dispose(),
  exportedImage: ({ handle }) => handle.value,
  importedMemory: (memory) => memory.invalidate(),
  device: (device) => device.usage(),
};
const NAMES = Object.keys(USES);

const endsWith = (name) =>
  name === 'device' ? NAMES.filter((each) => !HANDLES.includes(each)) : [name, ...(OWNED[name] ?? [])];

async function outcome(action) {
  try {
    await action();
    return 'done';
  } catch (error) {
    if (error.code === undefined) throw error;
    return error.code;
  }
}

describe.for(DRIVERS)('on the %s driver', (kind) => {
  const driver = useDriver(kind);

  test('objects can be disposed in any order, twice, with windows open and transfers in flight', async () => {
    driver.open().dispose();
    const orders = fc.shuffledSubarray(NAMES, { minLength: NAMES.length });
    const property = fc.asyncProperty(orders, fc.nat(6), (order, ticks) =>
      withoutLeaks(async () => {
        const world = populate(driver.open({ forceStaging: true }));
        const windows = MAPPABLE.map((name) => ({ name, bytes: new Uint8Array(world[name].map()) }));
        const gone = new Set();
        const broken = (name) => gone.has(name) || (name === 'bound' && gone.has('memory'));
        const expected = (name) => (broken(name) ? 'ERR_DISPOSED' : 'done');

        for (const [turn, victim] of order.entries()) {
          // The victim's own transfer goes first, so that it is the one on the queue.
          const busy = RESOURCES.toSorted(
            (a, b) => +endsWith(victim).includes(b) - +endsWith(victim).includes(a),
          ).slice(0, 2);
          const transfers = busy.map((name) => outcome(() => world[name].write(BYTES)));
          for (let i = 0; i < ticks; i++) await Promise.resolve();
          world[victim].dispose();
          world[victim][Symbol.dispose]();
          for (const name of endsWith(victim)) gone.add(name);

          const context = `after ${order.slice(0, turn + 1).join(', ')}`;
          assert.deepEqual(await Promise.all(transfers), busy.map(expected), `Transfers of ${busy} ${context}`);
          for (const name of NAMES) {
            assert.equal(world[name].disposed, gone.has(name), `${name}.disposed ${context}`);
            assert.equal(await outcome(() => USES[name](world[name])), expected(name), `Using ${name} ${context}`);
          }
          for (const { name, bytes } of windows) {
            bytes[0] = 2;
            assert.equal(bytes[0], broken(name) ? undefined : 2, `The window of ${name} ${context}`);
          }
        }
        assert.deepEqual(driver.live(), {});
      }),
    );
    await fc.assert(property, { seed: 6, numRuns: kind === 'real' ? 8 : 24, endOnFailure: true });
  });

  test('objects of another device are refused, and stay usable', async () => {
    driver.open().dispose();
    await withoutLeaks(async () => {
      const [here, there] = [populate(driver.open()), populate(driver.open())];
      const { size: allocationSize } = there.unbound.memoryRequirements;
      const dedicatedTo = (buffer) => ({
        allocationSize,
        memoryTypeIndex: here.memory.memoryTypeIndex,
        pNext: [{ sType: 'VkMemoryDedicatedAllocateInfo', buffer }],
      });
      const before = [here.device.usage(), there.device.usage()];
      for (const call of [
        () => here.unbound.bind(there.memory),
        () => here.unbound.bind(there.allocation),
        () => here.unbound.bind(there.buffer.memory),
        () => here.unbound.bind(there.importedMemory),
        () => here.device.validate(dedicatedTo(there.unbound)),
        () => here.device.allocateMemory(dedicatedTo(there.unbound)),
        () => here.device.allocateMemory(dedicatedTo(there.unbound.handles.buffer)),
      ]) {
        assert.throws(call, coded('ERR_WRONG_DEVICE'), String(call));
      }
      expect([here.device.usage(), there.device.usage()]).toEqual(before);

      clear(there);
      there.device.dispose();
      here.unbound.bind(here.memory);
      await here.unbound.write(BYTES);
      expect(await here.bound.read()).toEqual(BYTES);
      expect(clear(here)).toBe(0);
      here.device.dispose();
    });
  });
});
