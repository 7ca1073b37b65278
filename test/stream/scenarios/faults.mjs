import assert from 'node:assert/strict';
import { createConnection } from 'node:net';
import { connect, listen, publish, subscribe } from 'vkmem';
import { fixture, uniqueName } from '../../channel/support/channels.mjs';
import { scoped, scriptedDevice, sharingDevice } from '../../scenarios/support/fixtures.mjs';
import { expectFrame, FRAME, openStream, send, settle, until } from '../support/streams.mjs';

const SUBSCRIBE = { type: 'subscribe', version: 1, delivery: 'every' };
const PUBLISH = { type: 'publish', version: 1 };
const frame = (changes) => ({ type: 'frame', slot: 0, sequence: 0, ...changes });

/** All that arrives until the end, with the attachments closed. */
async function messagesOf(channel) {
  const messages = [];
  for await (const { message, attachments } of channel) {
    for (const attachment of attachments) attachment.dispose();
    messages.push(message);
  }
  return messages;
}

/** Subscribes to a server that sends these messages, each with the attachments beside it. */
async function subscribeTo(t, device, script, options) {
  const server = scoped(t, await listen(uniqueName()));
  const joining = subscribe(server.path, { device, ...options });
  const channel = scoped(t, await server.accept());
  for (const [message, ...attachments] of script) channel.send(message, attachments).catch(() => {});
  return { subscription: scoped(t, await joining), channel };
}

export const scenarios = {
  async 'a subscriber that breaks the protocol is dropped alone, and its frames come back'(t) {
    const { stream, join, name } = await openStream(t, { maxFrames: 2 });
    const good = await join({ delivery: 'every' });
    const release = (sequence) => ({ type: 'release', sequence });
    const faults = [
      [(current) => [SUBSCRIBE, release(current), release(current)], /gave back frame \d+, which it does not hold/],
      [() => [SUBSCRIBE, release(999)], /gave back frame 999/],
      [() => [SUBSCRIBE, { type: 'next', after: null, release: 998 }], /gave back frame 998/],
      [() => [SUBSCRIBE, release('0')], /'release' message whose sequence is '0'/],
      [() => [SUBSCRIBE, null], /type is undefined/],
      [() => [SUBSCRIBE, { type: 'toString' }], /type is 'toString'/],
      [() => [SUBSCRIBE, SUBSCRIBE], /'subscribe' first, and once/],
      [() => [release(0)], /'subscribe' first, and once/],
      [() => [{ ...SUBSCRIBE, delivery: 'some' }], /delivery is 'some'/],
      [() => [{ ...SUBSCRIBE, version: 2 }], /subscriber speaks version 2/],
    ];
    for (const [index, [messages, reason]] of faults.entries()) {
      await send(stream, index);
      const bad = scoped(t, await connect(name));
      for (const message of messages(index)) await bad.send(message);
      assert.match((await messagesOf(bad)).at(-1).reason, reason);
      assert.equal(stream.subscriberCount, 1);
      await expectFrame(good, index);
    }
    const socket = createConnection(stream.path).on('error', () => {});
    socket.resume().write('GET / HTTP/1.1\r\nHost: x\r\n\r\n');
    await until(() => socket.destroyed);
    await send(stream, 50);
    await expectFrame(good, 50);
  },

  async 'a publisher that breaks the protocol ends the subscription, and all is freed'(t) {
    const { allocator } = sharingDevice(t);
    const { device } = sharingDevice(t);
    const buffer = allocator.createBuffer(FRAME);
    const faults = [
      [[[frame()]], /memory of slot 0 once/],
      [
        [
          [frame(), buffer],
          [frame(), buffer],
        ],
        /memory of slot 0 once/,
      ],
      [[[frame(), buffer], [frame({ sequence: 1 })]], /slot 0, which this subscriber still holds/],
      [[[frame(), buffer], [{ type: 'free', slot: 0 }]], /freed slot 0/],
      [[[frame({ value: '1' }), buffer]], /no timeline semaphore/],
      [[[frame({ value: '9'.repeat(20) }), buffer]], /whose value is/],
      [[[frame({ layout: 12345 }), buffer]], /whose layout is 12345/],
      [[[frame({ slot: -1 }), buffer]], /whose slot is -1/],
      [[[PUBLISH]], /'publish' first, and once/],
      [[[{ type: 'error', reason: 'no room' }]], /dropped this subscriber: no room/],
    ];
    for (const [script, message] of faults) {
      const { subscription } = await subscribeTo(t, device, [[PUBLISH], ...script], { reconnect: true });
      await assert.rejects(async () => {
        while (await subscription.receive());
      }, message);
      await assert.rejects(subscription.receive(), message);
      assert.equal(device.usage().importCount, 0);
    }
    await assert.rejects(subscribeTo(t, device, [['hello']]), { code: 'ERR_PROTOCOL' });
    await assert.rejects(subscribeTo(t, device, [[{ ...PUBLISH, version: 2 }]]), { code: 'ERR_UNKNOWN_VERSION' });
  },

  async 'a publisher cannot make a subscriber import without end'(t) {
    const { device, allocator } = scriptedDevice(t);
    const buffer = allocator.createBuffer(FRAME);
    const { subscription, channel } = await subscribeTo(t, device, [[PUBLISH]], { delivery: 'every' });
    void messagesOf(channel);
    const offer = async (slot) =>
      (await Promise.all([channel.send(frame({ slot }), [buffer]), subscription.receive()]))[1];
    for (let slot = 0; slot < 1024; slot++) (await offer(slot)).dispose();
    await assert.rejects(offer(1024), /more than 1024 slots/);
  },

  async 'both sides speak version 1 as it was released'(t) {
    const sample = fixture('stream-v1');
    const { stream, name, maker, theirs } = await openStream(t);
    await (await stream.acquire()).send({ index: 0 });
    const client = scoped(t, await connect(name));
    for (const message of sample.fromSubscriber) await client.send(message);
    const received = messagesOf(client);
    await until(() => stream.subscriberCount === 1);
    await settle();
    stream.reset(maker());
    await (await stream.acquire()).send({ index: 1 });
    stream.dispose();
    assert.deepEqual(await received, sample.fromPublisher);

    const script = sample.fromPublisher.map((message) => (message.type === 'frame' ? [message, maker()()] : [message]));
    const { subscription, channel } = await subscribeTo(t, theirs, script);
    const first = await subscription.receive();
    first.dispose();
    assert.deepEqual([first.message, (await subscription.receive()).message], [{ index: 0 }, { index: 1 }]);
    for (const message of sample.fromSubscriber) assert.deepEqual((await channel.receive()).message, message);
  },

  async 'a subscriber on another device is told both'(t) {
    const { stream, name, device } = await openStream(t);
    const other = scriptedDevice(t, { devices: [{ deviceUUID: '0be70be7-0000-4000-8000-000000000000' }] }).device;
    await send(stream, 1);
    const subscription = scoped(t, await subscribe(name, { device: other }));
    const error = await subscription.receive().then(assert.fail, (thrown) => thrown);
    assert.equal(error.code, 'ERR_IMPORT_MISMATCH');
    for (const text of [device.profile.deviceUUID, other.profile.deviceUUID, other.profile.name]) {
      assert.ok(error.message.includes(text), error.message);
    }
    await until(() => stream.subscriberCount === 0);
  },

  async 'a create that fails, or gives the wrong thing, fails that acquire only'(t) {
    const { stream, allocator, maker, made, join } = await openStream(t);
    const { resource: taken } = await stream.acquire();
    const faults = [
      [() => assert.fail('no memory'), /no memory/],
      [() => undefined, /DeviceBuffer or a DeviceImage for the result of create/],
      [async () => allocator.createBuffer(FRAME), /DeviceBuffer or a DeviceImage/],
      [() => taken, /new resource from each call/],
      [maker({ exportable: false }), { code: 'ERR_NOT_EXPORTABLE' }],
    ];
    for (const [create, error] of faults) {
      stream.reset(create);
      await assert.rejects(stream.acquire(), error);
    }
    assert.deepEqual(
      made.map(({ disposed }) => disposed),
      [false, true],
    );
    stream.reset(maker());
    await send(stream, 1);
    await expectFrame(await join(), 1);

    stream.reset(() => (stream.dispose(), maker()()));
    await assert.rejects(stream.acquire(), { code: 'ERR_DISPOSED' });
    assert.ok(made.every(({ disposed }) => disposed));
  },

  async 'a frame whose send fails goes back, and a frame is sent once'(t) {
    const { stream, join } = await openStream(t, { maxFrames: 1 });
    const subscription = await join();
    const faults = [
      [({ resource }) => [{ resource }], /attachments/],
      [() => ['x'.repeat(2 ** 20)], { code: 'ERR_MESSAGE_TOO_LARGE' }],
      [() => [1, { semaphore: {}, value: 1n }], /timeline DeviceSemaphore/],
      [({ resource }) => [1, [resource]], /object for ready/],
    ];
    for (const [argumentsFor, error] of faults) {
      const acquired = await stream.acquire();
      await assert.rejects(acquired.send(...argumentsFor(acquired)), error);
      await assert.rejects(acquired.send(1), { code: 'ERR_DISPOSED' });
    }
    await send(stream, 1);
    assert.equal((await expectFrame(subscription, 1)).sequence, 0);

    const last = await stream.acquire();
    const waiting = stream.acquire();
    stream.dispose();
    for (const call of [waiting, last.send(), stream.acquire()]) await assert.rejects(call, { code: 'ERR_DISPOSED' });
  },

  async 'wrong options are named'(t) {
    const { name, device, maker } = await openStream(t);
    const create = maker();
    await assert.rejects(publish(name, { create }), { code: 'ERR_ADDRESS_IN_USE' });
    await assert.rejects(publish(name), /object for options/);
    await assert.rejects(publish(name, {}), /options.create/);
    for (const maxFrames of [0, 1.5, 1025]) await assert.rejects(publish(name, { create, maxFrames }), RangeError);
    await assert.rejects(subscribe(name, {}), /Device for options.device/);
    await assert.rejects(subscribe(name, { device, delivery: 'lastest' }), /did you mean 'latest'/);
    await assert.rejects(subscribe('', { device }), RangeError);
  },
};
