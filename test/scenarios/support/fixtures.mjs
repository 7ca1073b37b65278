import assert from 'node:assert/strict';
import { randomUUID } from 'node:crypto';
import { Allocator, listen, openDevice } from 'vkmem';
import { pattern, SIZE } from '../../support/pattern.mjs';
import { startPeer } from '../../support/peer.mjs';
import { hasTestDriver, TestDriver } from '../../support/test-driver.mjs';
import { openSharingDevice } from './platform.mjs';

export { pattern, SIZE };
export const BUFFER = { size: SIZE, usage: ['storage-buffer'] };

export function assertPattern(bytes, seed, size = SIZE) {
  assert.ok(
    Buffer.compare(pattern(seed, size), bytes) === 0,
    `The ${bytes.length} bytes are not the ${size} of pattern ${seed}`,
  );
}

/** Disposes of `owner` when the scenario ends. */
export function scoped(t, owner) {
  t.after(() => owner.dispose());
  return owner;
}

export function sharingDevice(t) {
  const device = scoped(t, openSharingDevice());
  return { device, allocator: new Allocator(device) };
}

/** A device of the test driver, which must have no live object once the scenario has ended. */
export function scriptedDevice(t, options) {
  if (!hasTestDriver) t.skip('The test driver was not built');
  const driver = new TestDriver(options);
  const device = scoped(t, openDevice({ library: driver.library }));
  t.after(() => assert.deepEqual(driver.live, {}));
  return { driver, device, allocator: new Allocator(device) };
}

/** Starts peers/peer.mjs. `ask` has it do one of its verbs, and gives what it attaches to its reply. */
export async function connectPeer(t) {
  const name = `scenario-${randomUUID().slice(0, 8)}`;
  const server = scoped(t, await listen(name));
  const child = startPeer(new URL('../peers/peer.mjs', import.meta.url), [name]);
  const died = async () => assert.fail(`The peer ended early: ${(await child.exited).stderr}`);
  const kill = () => (child.kill('SIGKILL'), child.exited);
  t.after(kill);
  const channel = scoped(t, await Promise.race([server.accept(), died()]));

  async function ask(verb, request = {}, attachments = []) {
    await channel.send({ verb, ...request }, attachments);
    const reply = (await channel.receive()) ?? (await died());
    return reply.attachments.map((one) => scoped(t, one));
  }
  return { ask, kill, pid: child.pid };
}
