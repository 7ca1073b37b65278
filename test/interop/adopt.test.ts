import { once } from 'node:events';
import { createRequire } from 'node:module';
import { Worker } from 'node:worker_threads';
import { describe, expect, test } from 'vitest';
import { adoptDevice, Allocator, openDevice } from '../../lib/index.js';
import { openTestDevice } from '../support/device.mjs';
import { chip } from '../support/hardware.mjs';
import { runNode } from '../support/peer.mjs';
import { hasTestDriver, TestDriver } from '../support/test-driver.mjs';
import { compiled, example } from './examples.mjs';

const BUFFER = { size: 64, usage: ['storage-buffer'] } as const;
const extensions = ['VK_KHR_external_memory_fd'];

function enginePath(skip) {
  skip(chip !== undefined, 'the engine needs a device that executes its commands');
  return compiled('adopt', 'engine.node', skip);
}

const loadEngine = (skip) => createRequire(import.meta.url)(enginePath(skip));
const wordsIn = async (resource) => new Set(new Uint32Array((await resource.read()).buffer));

function openEngine(skip) {
  const engine = loadEngine(skip);
  const handles = engine.open();
  return { engine, handles, [Symbol.dispose]: () => engine.close(handles) };
}

/** Has the engine work on the raw handles of a buffer, an image and a memory, and checks what it did. */
async function expectRawHandlesToWork(engine, device) {
  const allocator = new Allocator(device);
  const buffer = allocator.createBuffer(BUFFER);
  engine.fillBuffer(device.handles, buffer.handles.buffer, 11);
  expect(await wordsIn(buffer)).toEqual(new Set([11]));

  const image = allocator.createImage({ format: 'r32-uint', extent: { width: 9, height: 5 }, usage: ['sampled'] });
  engine.clearImage(device.handles, image.handles.image, 12);
  image.layout = 'transfer-dst-optimal';
  expect(await wordsIn(image)).toEqual(new Set([12]));
  expect(image.layout).toBe('transfer-dst-optimal');

  const memoryTypeIndex = device.findMemoryType({ required: ['host-visible', 'host-coherent'] });
  const memory = device.allocateMemory({ allocationSize: 64, memoryTypeIndex });
  engine.poke(device.handles, memory.handles.memory, 13);
  expect(new Uint32Array(memory.map())[0]).toBe(13);
}

async function terminateAdopter(options) {
  const worker = new Worker(new URL('adopter.mjs', import.meta.url), { workerData: options });
  await once(worker, 'message');
  await worker.terminate();
}

test('the example: another addon works on what we allocate on its device', async ({ skip }) => {
  expect(await runNode(example('adopt/adopt.mjs'), [enginePath(skip)])).toMatchObject({
    code: 0,
    stdout: 'buffer: 7 7 7 7\nimage: 9 9 9 9\n',
  });
});

test('native code can use the raw handles of a device that we opened', async ({ skip }) => {
  using device = openTestDevice();
  await expectRawHandlesToWork(loadEngine(skip), device);
});

describe('a device that another addon made', () => {
  test('keeps its handles, and works again after each adopter has been disposed', async ({ skip }) => {
    using owner = openEngine(skip);
    const { getInstanceProcAddr: _, ...throughSystemLoader } = owner.handles;
    for (const options of [owner.handles, throughSystemLoader, { ...owner.handles, forceStaging: true }]) {
      using device = adoptDevice(options);
      expect(device.handles).toMatchObject(throughSystemLoader);
      await expectRawHandlesToWork(owner.engine, device);
    }
  });

  test('outlives a worker that adopted it and was terminated in mid-transfer', async ({ skip }) => {
    using owner = openEngine(skip);
    await terminateAdopter(owner.handles);
    using device = adoptDevice(owner.handles);
    await expectRawHandlesToWork(owner.engine, device);
  });

  test('exports with the extensions that its owner declares, and not without', async ({ skip }) => {
    using owner = openEngine(skip);
    using undeclared = adoptDevice(owner.handles);
    expect(() => new Allocator(undeclared).createBuffer({ ...BUFFER, exportable: true })).toThrow(
      expect.objectContaining({ code: 'ERR_NOT_EXPORTABLE' }),
    );

    using device = adoptDevice({ ...owner.handles, extensions });
    const buffer = new Allocator(device).createBuffer({ ...BUFFER, exportable: true });
    await buffer.write(new Uint32Array(16).fill(14));
    using exported = buffer.export();
    using importer = openDevice({ device: exported.descriptor.deviceUUID });
    expect(await wordsIn(importer.importBuffer(exported))).toEqual(new Set([14]));
  });

  test('cannot stage without a queue, and says what to give', async ({ skip }) => {
    using owner = openEngine(skip);
    using device = adoptDevice({ ...owner.handles, queue: undefined, forceStaging: true });
    await expect(new Allocator(device).createBuffer(BUFFER).read()).rejects.toMatchObject({
      code: 'ERR_NOT_TRANSFERABLE',
      message: expect.stringContaining('"queue"'),
    });
  });

  test('is refused with a physical device of another instance', ({ skip }) => {
    using owner = openEngine(skip);
    using other = openEngine(skip);
    expect(() => adoptDevice({ ...owner.handles, physicalDevice: other.handles.physicalDevice })).toThrow(
      expect.objectContaining({ code: 'ERR_NO_DEVICE' }),
    );
  });
});

test.skipIf(!hasTestDriver)('an adopter frees all that it made, and neither the device nor the instance', async () => {
  const driver = new TestDriver();
  using owner = openDevice({ library: driver.library });
  const device = adoptDevice(owner.handles);
  await new Allocator(device).createBuffer(BUFFER).write(new Uint8Array(64));
  expect(driver.live).toMatchObject({ buffer: 2, fence: 1 });

  device.dispose();
  expect(driver.live).toEqual({ instance: 1, device: 1 });
  await terminateAdopter(owner.handles);
  expect(driver.live).toEqual({ instance: 1, device: 1 });
});
