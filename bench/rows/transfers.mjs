import { setImmediate } from 'node:timers/promises';
import { Allocator } from 'vkmem';
import { openTestDevice } from '../../test/support/device.mjs';
import { startNativePeer } from '../support/native-peer.mjs';
import { alternate } from '../support/rounds.mjs';
import { makeSteps, MIB, timed } from '../support/steps.mjs';

export async function copy(direction) {
  const [size, count] = [64 * MIB, 4];
  const device = openTestDevice();
  const buffer = new Allocator(device).createBuffer({ size, usage: ['storage-buffer'], hostAccess: 'random' });
  const bytes = new Uint8Array(size).fill(1);
  await buffer.write(bytes);

  const ours = timed(async () => {
    for (let done = 0; done < count; done++) {
      await (direction === 'write' ? buffer.write(bytes) : buffer.read({ into: bytes }));
    }
  });
  const peer = startNativePeer(direction, device, buffer.memory.memoryTypeIndex);
  return alternate({ work: () => makeSteps(count, () => size), ours, peer, rounds: 41 });
}

/** The longest time between two turns of the event loop, beside the time of the whole write. */
async function watch(write) {
  const start = performance.now();
  let [last, longest, writing] = [start, 0, true];
  const written = write().finally(() => (writing = false));
  while (writing) {
    await setImmediate();
    const now = performance.now();
    longest = Math.max(longest, now - last);
    last = now;
  }
  await written;
  return { ours: longest * 1e6, peer: (last - start) * 1e6 };
}

export async function longestStall() {
  const size = 256 * MIB;
  const device = openTestDevice({ forceStaging: true });
  const buffer = new Allocator(device).createBuffer({ size, usage: ['storage-buffer'] });
  const bytes = new Uint8Array(size).fill(1);
  const samples = [];
  while (samples.length < 21) samples.push(await watch(() => buffer.write(bytes)));
  return samples;
}
