// Semaphores within one process, on the real driver.
import { setImmediate as nextTurn } from 'node:timers/promises';
import { inspect } from 'node:util';
import { beforeEach, describe, expect, test } from 'vitest';
import { Allocator } from '../../lib/index.js';
import { chip } from '../support/hardware.mjs';
import { expectBytes, pattern, real, scripted, vuidsOf } from '../support/helpers.js';

const SIZE = 64 * 64 * 4;
const bytes = (seed) => pattern(seed, SIZE);
const at = (semaphore, value) => [{ semaphore, value }];
const breaking = (vuid) => ({ code: 'ERR_VALIDATION', message: expect.stringContaining(vuid) });

beforeEach(({ skip }) => skip(chip !== undefined, 'nothing waits without a GPU'));

function setUp(options) {
  const device = real(options);
  const allocator = new Allocator(device);
  const create = {
    buffer: () => allocator.createBuffer({ size: SIZE, usage: ['storage-buffer'], hostAccess: 'random' }),
    image: () =>
      allocator.createImage({ format: 'r8g8b8a8-unorm', extent: { width: 64, height: 64 }, usage: ['sampled'] }),
  };
  return { device, create, buffer: create.buffer(), timeline: device.createSemaphore({ timeline: true }) };
}

describe.each([false, true])('with forceStaging %s', (forceStaging) => {
  test.each(['buffer', 'image'])('a %s is written, copied and read in the order of a timeline', async (kind) => {
    const { create, timeline } = setUp({ forceStaging });
    const [source, target] = [create[kind](), create[kind]()];
    await Promise.all([source.write(bytes('stale')), target.write(bytes('stale'))]);
    const reading = target.read({ waitSemaphores: at(timeline, 2n) });
    const writing = source.write(bytes(1), { waitSemaphores: at(timeline, 0n), signalSemaphores: at(timeline, 1n) });
    await source.copyTo(target, { waitSemaphores: at(timeline, 1n), signalSemaphores: at(timeline, 2) });
    expectBytes(await reading, bytes(1));
    await writing;
    expect(timeline.value).toBe(2n);
  });

  test('a transfer that waits lets others of the same buffer pass, and one that need not wait keeps its place', async () => {
    const { buffer, timeline } = setUp({ forceStaging });
    const held = buffer.write(bytes('held'), { waitSemaphores: at(timeline, 1n) });
    const unheld = buffer.write(bytes('unheld'), { waitSemaphores: at(timeline, 0n) });
    expectBytes(await buffer.read(), bytes('unheld'));
    timeline.signal(1n);
    await Promise.all([held, unheld]);
    expectBytes(await buffer.read(), bytes('held'));
  });

  test('a binary semaphore serves a chain of calls that nobody awaits in between', async () => {
    const { device, buffer } = setUp({ forceStaging });
    const [written, read] = [device.createSemaphore(), device.createSemaphore()];
    const frames = [0, 1, 2].map(async (seed) => {
      const writing = buffer.write(bytes(seed), { waitSemaphores: seed ? [read] : [], signalSemaphores: [written] });
      const reading = buffer.read({ waitSemaphores: [written], signalSemaphores: [read] });
      await writing;
      expectBytes(await reading, bytes(seed));
    });
    await Promise.all(frames);
  });

  test('an aborted transfer moves nothing, takes no signal and gives none', async () => {
    const { device, buffer, timeline } = setUp({ forceStaging });
    const binary = device.createSemaphore();
    await buffer.write(bytes(1), { signalSemaphores: [binary] });
    const controller = new AbortController();
    const options = { signalSemaphores: at(timeline, 5n), signal: controller.signal };
    const writing = buffer.write(bytes(2), { ...options, waitSemaphores: [binary, ...at(timeline, 1n)] });
    controller.abort(new Error('enough'));
    await expect(writing).rejects.toThrow('enough');
    await expect(buffer.write(bytes(3), options)).rejects.toThrow('enough');
    timeline.signal(1n);
    expectBytes(await buffer.read({ waitSemaphores: [binary] }), bytes(1));
    expect(timeline.value).toBe(1n);
  });
});

test('a quick transfer does not raise a timeline past the value of a slower one', async () => {
  const { device, create, buffer, timeline } = setUp();
  const gate = device.createSemaphore({ timeline: true });
  const slow = buffer.write(bytes(1), { waitSemaphores: at(gate, 1n), signalSemaphores: at(timeline, 1n) });
  const quick = create.buffer().write(bytes(2), { signalSemaphores: at(timeline, 2n) });
  await nextTurn();
  expect(timeline.value).toBe(0n);
  expect(vuidsOf(() => timeline.signal(3n))).toEqual(['03259']);
  gate.signal(1n);
  await Promise.all([slow, quick]);
  expect(timeline.value).toBe(2n);
});

test('one transfer may wait for a timeline and signal it more than once', async () => {
  const { buffer, timeline } = setUp();
  const signalSemaphores = [...at(timeline, 2n), ...at(timeline, 3n)];
  const writing = buffer.write(bytes(1), { waitSemaphores: at(timeline, 1n), signalSemaphores });
  timeline.signal(1n);
  await writing;
  expect(timeline.value).toBe(3n);
});

test.each([false, true])('disposing a buffer ends its transfer whose signal is held up (later: %s)', async (later) => {
  const { device, create, buffer, timeline } = setUp();
  const gate = device.createSemaphore({ timeline: true });
  const slow = create.buffer().read({ waitSemaphores: at(gate, 1n), signalSemaphores: at(timeline, 1n) });
  const held = buffer.write(bytes(1), { signalSemaphores: at(timeline, 2n) });
  if (later) await nextTurn();
  buffer.dispose();
  await expect(held).rejects.toMatchObject({ code: 'ERR_DISPOSED' });
  gate.signal(1n);
  await slow;
  expect(timeline.value).toBe(1n);
});

test('a staged transfer that is aborted on the queue rejects, and later ones keep their order', async () => {
  const { buffer } = setUp({ forceStaging: true });
  const controller = new AbortController();
  const first = buffer.write(bytes(1));
  const aborted = buffer.write(bytes(2), { signal: controller.signal });
  const reading = buffer.read();
  controller.abort();
  await expect(aborted).rejects.toMatchObject({ name: 'AbortError' });
  await first;
  expectBytes(await reading, bytes(1));
});

test.each(['buffer', 'timeline', 'device'])('disposing the %s ends the calls that wait', async (which) => {
  const objects = setUp();
  const { buffer, timeline, create } = objects;
  const waitSemaphores = at(timeline, 1n);
  const calls = [
    buffer.read({ waitSemaphores }),
    create.buffer().copyTo(buffer, { waitSemaphores }),
    buffer.beginHostAccess({ waitSemaphores }),
    ...(which === 'buffer' ? [] : [timeline.wait(1n)]),
  ];
  objects[which].dispose();
  await Promise.all(calls.map((call) => expect(call).rejects.toMatchObject({ code: 'ERR_DISPOSED' })));
});

test('a wait for a binary semaphore fails with the transfer that was to signal it', async () => {
  const { device, create, buffer, timeline } = setUp();
  const [binary, source] = [device.createSemaphore(), create.buffer()];
  const writing = source.write(bytes(1), { waitSemaphores: at(timeline, 1n), signalSemaphores: [binary] });
  const reading = buffer.read({ waitSemaphores: [binary] });
  source.dispose();
  await Promise.all([
    expect(writing).rejects.toMatchObject({ code: 'ERR_DISPOSED' }),
    expect(reading).rejects.toMatchObject(breaking('03238')),
  ]);
});

test('what can be seen to be wrong is refused before any byte moves', async () => {
  const { device, buffer, timeline } = setUp();
  const [signaled, unsignaled] = [device.createSemaphore(), device.createSemaphore()];
  await buffer.write(bytes(1), { signalSemaphores: [signaled, ...at(timeline, 5n)] });
  for (const [options, expected] of [
    [{ signalSemaphores: [signaled] }, breaking('00067')],
    [{ signalSemaphores: [unsignaled, unsignaled] }, breaking('00067')],
    [{ waitSemaphores: [unsignaled] }, breaking('03238')],
    [{ waitSemaphores: [signaled, signaled] }, breaking('03238')],
    [{ signalSemaphores: at(timeline, 5n) }, breaking('03242')],
    [{ signalSemaphores: [...at(timeline, 7n), ...at(timeline, 6n)] }, breaking('03242')],
    [{ waitSemaphores: at(timeline, 6n), signalSemaphores: at(timeline, 6n) }, breaking('03242')],
    [
      { waitSemaphores: [...at(timeline, 8n), ...at(timeline, 6n)], signalSemaphores: at(timeline, 7n) },
      breaking('03242'),
    ],
    [{ waitSemaphores: [timeline] }, breaking('03239')],
    [{ waitSemaphores: [real().createSemaphore()] }, { code: 'ERR_WRONG_DEVICE' }],
    [{ waitSemaphores: at(signaled, 1n) }, { name: 'TypeError' }],
    [{ waitSemaphores: signaled }, { name: 'TypeError' }],
    [{ waitSemaphores: [{ semaphore: timeline, valeu: 1n }] }, { name: 'TypeError' }],
    [{ waitSemaphores: at(timeline, -1n) }, { name: 'RangeError' }],
    [{ signal: signaled }, { name: 'TypeError' }],
  ]) {
    await expect(buffer.write(bytes(2), options), inspect(options, { depth: 3 })).rejects.toMatchObject(expected);
  }
  expectBytes(await buffer.read({ waitSemaphores: [signaled], signalSemaphores: at(timeline, 6n) }), bytes(1));

  expect(vuidsOf(() => timeline.signal(6n))).toEqual(['03258']);
  expect(vuidsOf(() => signaled.signal(1n))).toEqual(['03257']);
  expect(vuidsOf(() => signaled.value)).toEqual(['03255']);
  await expect(signaled.wait(1n)).rejects.toMatchObject(breaking('03256'));
  expect(vuidsOf(() => device.createSemaphore({ initialValue: 1n }))).toEqual(['03279']);
  expect(vuidsOf(() => device.createSemaphore({ timeline: true, exportable: ['sync-fd'] }))).toEqual(['01124']);
  expect(vuidsOf(() => real({ features: { timelineSemaphore: false } }).createSemaphore({ timeline: true }))).toEqual([
    '03252',
  ]);
});

test("a timeline's steps keep to the device's limit", () => {
  const { device } = scripted({ limits: { maxTimelineSemaphoreValueDifference: 2 ** 31 - 1 } });
  const timeline = device.createSemaphore({ timeline: true });
  expect(vuidsOf(() => timeline.signal(2 ** 31))).toEqual(['03260']);
  timeline.signal(2 ** 31 - 1);
});

test('beginHostAccess() waits, and makes both sides see the bytes of memory that is not coherent', async () => {
  const { device } = scripted();
  const options = { size: SIZE, usage: ['storage-buffer'], hostAccess: 'random' } as const;
  const allocator = new Allocator(device);
  const [mapped, other] = [allocator.createBuffer(options), allocator.createBuffer(options)];
  const timeline = device.createSemaphore({ timeline: true });
  const view = new Uint8Array(mapped.map());
  const beginning = mapped.beginHostAccess({ write: true, waitSemaphores: at(timeline, 1n) });
  await other.write(bytes(1));
  await other.copyTo(mapped, { signalSemaphores: at(timeline, 1n) });
  {
    using _access = await beginning;
    expectBytes(view, bytes(1));
    view.set(bytes(2));
  }
  await mapped.copyTo(other);
  expectBytes(await other.read(), bytes(2));
});

test('a semaphore shows nothing of its device', () => {
  const { timeline } = setUp();
  expect([inspect(timeline), JSON.stringify(timeline)]).toEqual(['DeviceSemaphore { timeline: true }', '{}']);
});
