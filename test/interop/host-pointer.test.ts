import { setImmediate } from 'node:timers/promises';
import { describe, expect, test } from 'vitest';
import { openDevice } from '../../lib/index.js';
import { openTestDevice } from '../support/device.mjs';
import { runNode } from '../support/peer.mjs';
import { hasTestDriver, TestDriver } from '../support/test-driver.mjs';
import { example } from './examples.mjs';

/** So large that the C library returns it to the system when it is freed, and a stale use faults. */
const SIZE = 40 * 2 ** 20;

function needHostImport({ profile }, skip) {
  skip(!profile.handleTypes['host-allocation']?.buffer.importable, `${profile.name} puts no buffer in host memory`);
}

function importHost(device, host, size = host.length) {
  return device.allocateMemory({
    allocationSize: size,
    memoryTypeIndex: device.findMemoryType({
      memoryTypeBits: device.importableMemoryTypes(host),
      required: ['host-coherent'],
    }),
    pNext: [{ sType: 'VkImportMemoryHostPointerInfoEXT', handleType: 'host-allocation', pHostPointer: host }],
  });
}

function bufferIn(device, memory) {
  const usage = ['transfer-src', 'transfer-dst'];
  const buffer = device.createBuffer({ size: memory.size, usage, handleTypes: ['host-allocation'] });
  buffer.bind(memory);
  return buffer;
}

async function collect() {
  for (let i = 0; i < 2; i++) {
    await setImmediate();
    gc();
  }
}

test('the example: the device reads what was written to an array', async ({ skip }) => {
  using device = openTestDevice();
  needHostImport(device, skip);
  expect(await runNode(example('host-pointer.mjs'))).toMatchObject({
    code: 0,
    stdout: 'The device reads: Written to a plain array\n',
  });
});

describe.for(['real', 'test'])('host memory on the %s driver', (kind) => {
  function open(skip) {
    skip(kind === 'test' && !hasTestDriver, 'The test driver is not built');
    const options = { forceStaging: true };
    return kind === 'real' ? openTestDevice(options) : openDevice({ ...options, library: new TestDriver().library });
  }

  test('is shared with the queue in both directions', async ({ skip }) => {
    using device = open(skip);
    needHostImport(device, skip);
    const host = device.allocateHostMemory(5000);
    expect(host.length % device.profile.limits.minImportedHostPointerAlignment).toBe(0);
    const buffer = bufferIn(device, importHost(device, host));

    host.set([1, 2, 3], 4997);
    expect([...(await buffer.read(4996, 4))]).toEqual([0, 1, 2, 3]);
    await buffer.write(Uint8Array.of(4, 5), 1);
    expect([...host.subarray(0, 4)]).toEqual([0, 4, 5, 0]);
    expect(device.usage().importCount).toBe(1);
  });

  test.for(['memory', 'device'])('outlives garbage collection until the %s is disposed', async (owner, { skip }) => {
    using device = open(skip);
    needHostImport(device, skip);
    const { memory, weak } = ((host) => ({
      memory: importHost(device, host.fill(0x5a)),
      weak: new WeakRef(host.buffer),
    }))(device.allocateHostMemory(SIZE));
    const buffer = bufferIn(device, memory);

    await collect();
    expect(weak.deref() === undefined).toBe(false);
    expect([...(await buffer.read(SIZE - 2))]).toEqual([0x5a, 0x5a]);

    ({ memory, device })[owner].dispose();
    await collect();
    expect(weak.deref() === undefined).toBe(true);
  });

  test('is refused if it is misaligned, too short, or could be taken away', ({ skip }) => {
    using device = open(skip);
    needHostImport(device, skip);
    const host = device.allocateHostMemory(2 * device.profile.limits.minImportedHostPointerAlignment);
    const memoryTypeIndex = device.findMemoryType({ memoryTypeBits: device.importableMemoryTypes(host) });
    const importing = (pHostPointer, allocationSize) => () =>
      device.allocateMemory({
        allocationSize,
        memoryTypeIndex,
        pNext: [{ sType: 'VkImportMemoryHostPointerInfoEXT', handleType: 'host-allocation', pHostPointer }],
      });

    expect(importing(host.subarray(1), host.length / 2)).toThrow(/pHostPointer-01749/);
    expect(importing(host, host.length * 2)).toThrow(expect.objectContaining({ code: 'ERR_VALIDATION' }));
    expect(importing(new Uint8Array(host.length), host.length)).toThrow(/SharedArrayBuffer/);
    expect(device.usage().allocationCount).toBe(0);
  });
});
