import { getHeapStatistics } from 'node:v8';
import { Allocator } from 'vkmem';
import { openTestDevice } from '../../test/support/device.mjs';
import { startNativePeer } from '../support/native-peer.mjs';
import { alternate } from '../support/rounds.mjs';
import { KIB, makeSteps, MIB, seeded, timed, trace } from '../support/steps.mjs';

/** 256 B to 16 KiB, evenly. They are whole multiples of the alignment, so VMA is left no slivers to keep track of. */
const smallSize = (random) => () => 256 * (1 + Math.floor(random() * 64));

/** The same range of sizes, but multiples of nothing. */
const raggedSize = (random) => () => 256 + (16 * KIB - 256) * random();

/** 16 B to 4 KiB. It follows from the size, so that the peer can work out the same. */
const mixedAlignment = (size) => 16 << (2 * (size % 5));

function setUp(work) {
  const device = openTestDevice();
  const memoryTypeIndex = device.findMemoryType({ required: ['device-local'] });
  return { device, memoryTypeIndex, peer: work && startNativePeer(work, device, memoryTypeIndex) };
}

/** Plays steps: disposes what is in each one's slot, and puts `make(size)` there. */
function replace(live, steps, make) {
  for (let at = 0; at < steps.length; at += 2) {
    live[steps[at]]?.dispose();
    live[steps[at]] = make(steps[at + 1]);
  }
}

const alignedIn = (source) => (size) => source.allocate({ size, alignment: 256 });

/** Keeps `count` things alive, and replaces one at random for each step. */
function churnBeside(peer, { count, sizes, stepsPerRound }, make) {
  const live = [];
  const ours = timed((steps) => replace(live, steps, make));
  const random = seeded(count);
  const { fill, churn } = trace(random, count, sizes(random));
  return alternate({ work: (round) => (round === 0 ? fill() : churn(stepsPerRound)), ours, peer, rounds: 61 });
}

// Each of these has rounds that are long enough to pay for the garbage that they make.
export function poolChurn(count) {
  const { device, memoryTypeIndex, peer } = setUp('pool');
  const pool = new Allocator(device).createPool({ memoryTypeIndex });
  return churnBeside(peer, { count, sizes: smallSize, stepsPerRound: 300_000 }, alignedIn(pool));
}

export function allocatorChurn(count) {
  const { device, peer } = setUp('default');
  const allocator = new Allocator(device);
  const make = (size) => allocator.allocate({ size, alignment: mixedAlignment(size) });
  return churnBeside(peer, { count, sizes: raggedSize, stepsPerRound: 300_000 }, make);
}

export function bufferChurn(count) {
  const { device, peer } = setUp('buffers');
  const allocator = new Allocator(device);
  const make = (size) => allocator.createBuffer({ size, usage: ['storage-buffer'] });
  return churnBeside(peer, { count, sizes: raggedSize, stepsPerRound: 100_000 }, make);
}

/** VMA's blocks are few and large, so its waste depends on where a trace happens to end. Each round has another size. */
export function bytesHeld() {
  const { device, peer } = setUp('bytes-held');
  const work = (round) => {
    const random = seeded(round + 1);
    const { fill, churn } = trace(random, 100 * (round + 1), () => 256 * 2 ** (14 * random()));
    return Uint32Array.from([...fill(), ...churn(100_000)]);
  };
  const ours = (steps) => {
    const allocator = new Allocator(device);
    replace([], steps, alignedIn(allocator));
    const { blockBytes } = allocator.stats().total;
    allocator.dispose();
    return blockBytes;
  };
  return alternate({ work, ours, peer, rounds: 21, warmUp: 0 });
}

export function pooledBuffer() {
  const { device, memoryTypeIndex, peer } = setUp('buffer');
  const pool = new Allocator(device).createPool({ memoryTypeIndex });
  const ours = timed((steps) => {
    for (let at = 0; at < steps.length; at += 2) {
      pool.createBuffer({ size: steps[at + 1], usage: ['storage-buffer'] }).dispose();
    }
  });
  const size = smallSize(seeded(1));
  return alternate({ work: () => makeSteps(50_000, size), ours, peer });
}

/** Native bytes are what Node reports of ArrayBuffers, and what is resident outside V8's heap. */
function memoryInUse() {
  // The second collection ends the first one's sweeping.
  gc();
  gc();
  const { heapUsed, external, rss } = process.memoryUsage();
  return { heapUsed, external, resident: rss - getHeapStatistics().total_physical_size };
}

export function bytesPerAllocation() {
  const count = 100_000;
  const { device, memoryTypeIndex } = setUp();
  const samples = [];
  const kept = [];
  for (let round = 1; round <= 5; round++) {
    // The blocks come first: a software driver's device memory is this process's memory, and is not what is asked.
    const pool = new Allocator(device).createPool({ memoryTypeIndex, blockSize: 64 * MIB, minBlocks: 15 });
    const random = seeded(round);
    const { fill, churn } = trace(random, count, smallSize(random));
    const batches = [fill(), churn(3 * count)];
    const live = new Array(count).fill(undefined);
    // Were these collected, the next round would count less for it, and reuse their pages.
    kept.push({ pool, batches, live });

    const before = memoryInUse();
    for (const steps of batches) replace(live, steps, alignedIn(pool));
    const after = memoryInUse();
    const grown = (kind) => after[kind] - before[kind];
    samples.push({ ours: (grown('heapUsed') + Math.max(grown('external'), grown('resident'))) / count });
    pool.dispose();
  }
  return samples;
}
