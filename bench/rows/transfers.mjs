import { setImmediate } from 'node:timers/promises';
import { Allocator } from 'vkmem';
import { openTestDevice } from '../../test/support/device.mjs';
import { startNativePeer } from '../support/native-peer.mjs';
import { alternate } from '../support/rounds.mjs';
import { FRAME_SIZE, makeSteps, MIB, timePer } from '../support/steps.mjs';

/** Each round has new memory on both sides: where its pages happen to lie changes a copy's time by a quarter. */
export function copy(direction) {
  const [size, count] = [64 * MIB, 3];
  const device = openTestDevice();
  const options = { size, usage: ['storage-buffer'], hostAccess: 'random' };
  const pool = new Allocator(device).createPool({ sample: options });

  const ours = async () => {
    const buffer = pool.createBuffer(options);
    const bytes = new Uint8Array(size).fill(1);
    await buffer.write(bytes);
    // The last round's array is the benchmark's own garbage. The second collection waits until it has been freed.
    gc();
    gc();
    const time = await timePer(count, async () => {
      for (let done = 0; done < count; done++) {
        await (direction === 'write' ? buffer.write(bytes) : buffer.read({ into: bytes }));
      }
    });
    buffer.dispose();
    return time;
  };
  const peer = startNativePeer(direction, device, pool.memoryTypeIndex);
  return alternate({ work: () => makeSteps(count, () => size), ours, peer, rounds: 41, warmUp: 1 });
}

/** Each round gives `play` a new exportable frame, and takes from it the time of one copy. */
function firstCopy(work, play) {
  const device = openTestDevice();
  const allocator = new Allocator(device);
  const create = () => allocator.createBuffer({ size: FRAME_SIZE, usage: ['storage-buffer'], exportable: true });
  const sample = create();
  const peer = startNativePeer(work, device, sample.memory.memoryTypeIndex);
  sample.dispose();

  const pixels = new Uint8Array(FRAME_SIZE).fill(1);
  const ours = async () => {
    const frame = create();
    const time = await play(frame, pixels, device);
    frame.dispose();
    return time;
  };
  return alternate({ work: () => makeSteps(1, () => FRAME_SIZE), ours, peer, rounds: 41 });
}

export function firstWrite() {
  return firstCopy('first-write', (frame, pixels) => timePer(1, () => frame.write(pixels)));
}

export function firstRead() {
  return firstCopy('first-read', async (frame, pixels, device) => {
    await frame.write(pixels);
    const exported = frame.export();
    const imported = device.importBuffer(exported);
    const time = await timePer(1, () => imported.read({ into: pixels }));
    imported.dispose();
    exported.dispose();
    return time;
  });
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
