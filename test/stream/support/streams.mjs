// What the stream tests share on both platforms. Each frame is filled with one byte, which is also its message.
import assert from 'node:assert/strict';
import { setImmediate as turn, setTimeout as delay } from 'node:timers/promises';
import { publish, subscribe } from 'vkmem';
import { uniqueName } from '../../channel/support/channels.mjs';
import { scoped, sharingDevice } from '../../scenarios/support/fixtures.mjs';
import { startPeer } from '../../support/peer.mjs';

export const FRAME = { size: 256, usage: ['storage-buffer'], hostAccess: 'random', exportable: true };

/** A publisher, with every resource that it has had made. `join` subscribes from a second device. */
export async function openStream(t, { name = uniqueName(), ...options } = {}) {
  const { device, allocator } = sharingDevice(t);
  const made = [];
  const maker = (changes) => () => made[made.push(allocator.createBuffer({ ...FRAME, ...changes })) - 1];
  const stream = scoped(t, await publish(name, { create: maker(), ...options }));
  const theirs = sharingDevice(t).device;
  const join = async (more) => scoped(t, await subscribe(name, { device: theirs, ...more }));
  return { name, device, allocator, theirs, stream, made, maker, join };
}

export async function send(stream, ...bytes) {
  for (const byte of bytes) {
    const frame = await stream.acquire();
    await frame.resource.write(new Uint8Array(frame.resource.size).fill(byte));
    await frame.send(byte);
  }
}

export async function assertHolds(frame, byte) {
  assert.equal(frame.message, byte);
  assert.deepEqual(new Set(await frame.resource.read()), new Set([byte]));
}

/** Receives one frame, checks it and gives it back. */
export async function expectFrame(subscription, byte) {
  const frame = await subscription.receive();
  await assertHolds(frame, byte);
  frame.dispose();
  return frame;
}

export async function until(condition) {
  while (!condition()) await delay(1);
}

/** Lets both ends in this process handle all that they have been sent. */
export async function settle() {
  await delay(10);
  for (let i = 0; i < 10; i++) await turn();
}

export async function assertWaits(promise) {
  assert.equal(await Promise.race([promise.then(() => 'settled'), settle()]), undefined);
}

/** Runs one of roles.mjs in a new process. */
export function startRole(t, ...args) {
  const child = startPeer(new URL('roles.mjs', import.meta.url), args.map(String));
  t.after(() => (child.kill('SIGKILL'), child.exited));
  return child;
}
