import assert from 'node:assert/strict';
import { DeviceImage, subscribe } from 'vkmem';
import { uniqueName } from '../../channel/support/channels.mjs';
import { pattern, scoped, sharingDevice } from '../../scenarios/support/fixtures.mjs';
import { countHandles } from '../../scenarios/support/platform.mjs';
import {
  assertHolds,
  assertWaits,
  expectFrame,
  openStream,
  send,
  settle,
  startRole,
  until,
} from '../support/streams.mjs';

const range = (count) => Array.from({ length: count }, (_, i) => i);

export const scenarios = {
  async "'every' subscribers get all frames in order, through a few imports that stay mapped"(t) {
    const { stream, join, made } = await openStream(t, { maxFrames: 3 });
    const consume = async (subscription) => {
      const [sequences, mappings] = [[], new Set()];
      for await (const frame of subscription) {
        await assertHolds(frame, frame.sequence);
        sequences.push(frame.sequence);
        mappings.add(frame.resource.map());
      }
      assert.deepEqual(sequences, range(40));
      assert.equal(mappings.size, made.length);
    };
    const consumers = [consume(await join({ delivery: 'every' })), consume(await join({ delivery: 'every' }))];
    assert.equal(stream.subscriberCount, 2);
    await send(stream, ...range(40));
    stream.dispose();
    await Promise.all(consumers);
    assert.ok(made.length <= 3 && made.every(({ disposed }) => disposed));
  },

  async "an 'every' subscriber that is behind makes acquire wait, until it gives a frame back"(t) {
    const { stream, join } = await openStream(t, { maxFrames: 2 });
    const subscription = await join({ delivery: 'every' });
    await send(stream, 0, 1);
    await assert.rejects(stream.acquire({ signal: AbortSignal.timeout(10) }), { name: 'TimeoutError' });
    const sending = send(stream, 2);
    const first = await subscription.receive();
    await assertWaits(sending);
    await assertHolds(first, 0);
    first.dispose();
    first.dispose();
    await sending;
    for (const byte of [1, 2]) await expectFrame(subscription, byte);
  },

  async "slow 'latest' subscribers, however many, hold up nobody, and then skip to the newest frame"(t) {
    const { stream, join } = await openStream(t);
    const slow = [];
    for (const byte of range(8)) {
      await send(stream, byte);
      const subscription = await join();
      slow.push({ subscription, frame: await subscription.receive() });
    }
    const quick = await join();
    for (let byte = 100; byte < 130; byte++) {
      await send(stream, byte);
      await expectFrame(quick, byte);
    }
    for (const [byte, { subscription, frame }] of slow.entries()) {
      await assertHolds(frame, byte);
      assert.equal((await expectFrame(subscription, 129)).sequence, 37);
    }
  },

  async "a 'latest' subscriber gets the last frame of a stream that has ended, and keeps what it holds"(t) {
    const { stream, join, theirs } = await openStream(t);
    const subscription = await join();
    await send(stream, 1);
    const held = await subscription.receive();
    await send(stream, 2, 3, 4);
    stream.dispose();
    await expectFrame(subscription, 4);
    assert.equal(await subscription.receive(), null);
    assert.equal(await subscription.receive(), null);
    await assertHolds(held, 1);
    held.dispose();
    assert.equal(theirs.usage().importCount, 0);
  },

  async 'a wait that was aborted does not make the next frame an old one'(t) {
    const { stream, join } = await openStream(t);
    const subscription = await join();
    await assert.rejects(subscription.receive({ signal: AbortSignal.timeout(5) }), { name: 'TimeoutError' });
    await settle();
    await send(stream, 1, 2, 3);
    await expectFrame(subscription, 3);
  },

  async 'receives that overlap are served in order, and dispose ends those that wait'(t) {
    const { stream, join } = await openStream(t);
    const subscription = await join({ delivery: 'every' });
    const receives = range(4).map(() => subscription.receive());
    await send(stream, 1, 2);
    const frames = await Promise.all(receives.slice(0, 2));
    assert.deepEqual(
      frames.map(({ message }) => message),
      [1, 2],
    );
    subscription.dispose();
    assert.deepEqual(await Promise.all(receives.slice(2)), [null, null]);
    assert.ok(frames.every((frame) => frame.disposed && frame.resource.disposed));
    await assert.rejects(subscription.receive(), { code: 'ERR_DISPOSED' });
  },

  async 'with one frame, the producer and its subscribers take turns'(t) {
    const { stream, join, made } = await openStream(t, { maxFrames: 1 });
    const subscription = await join();
    const sending = send(stream, ...range(5));
    for (const byte of range(2)) await expectFrame(subscription, byte);
    void sending.then(() => stream.dispose());
    const rest = [];
    for await (const { message } of subscription) rest.push(message);
    assert.deepEqual(rest, [2, 3, 4]);
    assert.equal(made.length, 1);
  },

  async 'a subscriber may start first, and one that joins late gets the current frame at once'(t) {
    const name = uniqueName();
    const { device } = sharingDevice(t);
    await assert.rejects(subscribe(name, { device, signal: AbortSignal.timeout(5) }), { name: 'TimeoutError' });
    const joining = subscribe(name, { device });
    const { stream, join } = await openStream(t, { name });
    const early = scoped(t, await joining);
    await send(stream, 1, 2);
    // A frame that the producer is filling is not the current one.
    await (await stream.acquire()).resource.write(Uint8Array.of(9));
    for (const subscription of [early, await join(), await join({ delivery: 'every' })])
      await expectFrame(subscription, 2);
  },

  async 'a producer that never waits for I/O still hears its subscribers'(t) {
    const { stream, name, theirs } = await openStream(t);
    const joining = subscribe(name, { device: theirs });
    while (stream.subscriberCount === 0) await (await stream.acquire()).send();
    scoped(t, await joining);
  },

  async 'leaving the loop leaves the stream'(t) {
    const { stream, join } = await openStream(t, { maxFrames: 2 });
    const subscription = await join({ delivery: 'every' });
    await send(stream, 1, 2);
    for await (const frame of subscription) if (frame.message === 1) break;
    await send(stream, 3, 4, 5);
    assert.equal(stream.subscriberCount, 0);
  },

  async 'a subscriber that is killed, or just ends, while it holds a frame gives it up'(t) {
    const { stream, name } = await openStream(t, { maxFrames: 1 });
    await send(stream, 7);
    const holder = startRole(t, 'hold', name);
    await holder.printed('holding 7');
    const sending = send(stream, 8);
    await assertWaits(sending);
    holder.kill('SIGKILL');
    await sending;
    const { code, stdout } = await startRole(t, 'look', name).exited;
    assert.deepEqual([code, stdout.trim()], [0, 'holding 8']);
    await send(stream, 9);
  },

  async 'with reconnect a subscriber outlives its producer, and without it ends'(t) {
    const name = uniqueName();
    const { device } = sharingDevice(t);
    const producer = startRole(t, 'publish', name, 5);
    const lasting = scoped(t, await subscribe(name, { device, reconnect: true }));
    const plain = scoped(t, await subscribe(name, { device }));
    const held = await lasting.receive();
    await expectFrame(plain, 5);
    producer.kill('SIGKILL');
    await producer.exited;
    assert.equal(await plain.receive(), null);
    await assert.rejects(lasting.receive({ signal: AbortSignal.timeout(20) }), { name: 'TimeoutError' });

    const { stream } = await openStream(t, { name });
    await send(stream, 6);
    assert.equal((await expectFrame(lasting, 6)).sequence, 0);
    await assertHolds(held, 5);
    stream.dispose();
    const waiting = lasting.receive();
    await assertWaits(waiting);
    lasting.dispose();
    assert.equal(await waiting, null);
    assert.equal(device.usage().importCount, 0);
  },

  async 'reset changes the size, and both sides free the old frames as they come back'(t) {
    const { stream, join, made, maker } = await openStream(t);
    const subscription = await join({ delivery: 'every' });
    await send(stream, 1, 2);
    const held = await subscription.receive();
    const returned = await expectFrame(subscription, 2);
    const acquired = await stream.acquire();
    stream.reset(maker({ size: 1000 }));
    acquired.dispose();
    await send(stream, 3);
    await until(() => made[1].disposed);
    assert.deepEqual(
      made.map(({ disposed }) => disposed),
      [false, true, true, false],
    );
    await assertHolds(held, 1);
    held.dispose();
    await until(() => made[0].disposed);
    await send(stream, 4);
    for (const byte of [3, 4]) assert.equal((await expectFrame(subscription, byte)).resource.size, 1000);
    assert.ok(held.resource.disposed && returned.resource.disposed);
  },

  async 'images arrive as images, in the layout that each frame was sent in'(t) {
    const { stream, join, allocator } = await openStream(t, { maxFrames: 1 });
    const image = { format: 'r8g8b8a8-unorm', extent: { width: 30, height: 7 }, usage: ['sampled'], exportable: true };
    stream.reset(() => allocator.createImage(image));
    const subscription = await join();
    const first = await stream.acquire();
    await first.resource.write(pattern(1, 840));
    await first.send();
    const frame = await subscription.receive();
    assert.ok(frame.resource instanceof DeviceImage);
    assert.deepEqual([frame.message, await frame.resource.read()], [undefined, pattern(1, 840)]);
    frame.dispose();

    const second = await stream.acquire();
    second.resource.layout = 'shader-read-only-optimal';
    await second.send();
    assert.equal((await subscription.receive()).resource.layout, 'shader-read-only-optimal');
  },

  async 'a message is copied when it is sent, and large ones outlast dispose'(t) {
    const { stream, join } = await openStream(t);
    const [latest, every] = [await join(), await join({ delivery: 'every' })];
    const message = { index: 0, filler: 'x'.repeat(600_000) };
    for (; message.index < 3; message.index++) await (await stream.acquire()).send(message);
    stream.dispose();
    assert.equal((await latest.receive()).message.index, 2);
    for (const index of range(3)) assert.equal((await every.receive()).message.index, index);
  },

  async 'a stream that has been used and disposed leaves no handle'(t) {
    const { stream, join } = await openStream(t);
    const listening = countHandles();
    const subscriptions = [await join(), await join({ delivery: 'every' })];
    await send(stream, 1, 2, 3);
    for (const subscription of subscriptions) await subscription.receive();
    for (const owner of [stream, ...subscriptions]) owner.dispose();
    await settle();
    assert.ok(countHandles() <= listening, `${countHandles()} handles, after ${listening}`);
  },
};
