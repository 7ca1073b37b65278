// Random sequences of public calls, held against a plain list of what should be alive.
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { Allocator, openDevice } from '../../lib/index.js';
import { openTestDevice } from '../support/device.mjs';
import { hasTestDriver, TestDriver } from '../support/test-driver.mjs';
import { KIB, pattern, storage, texture } from './support.mjs';

const steps = fc.array(
  fc.record({
    action: fc.constantFrom(
      'buffer',
      'buffer',
      'buffer',
      'buffer',
      'image',
      'allocation',
      'free',
      'free',
      'free',
      'defragment',
    ),
    maker: fc.nat(3),
    size: fc.integer({ min: 1, max: 6000 }),
    hostAccess: fc.constantFrom('none', 'random'),
  }),
  { maxLength: 70, size: 'max' },
);

async function make(maker, { action: kind, size, hostAccess }, seed) {
  const name = `item ${seed}`;
  if (kind === 'allocation') {
    const alignment = 2 ** (size % 12);
    return { kind, name, size, alignment, object: maker.allocate({ size, alignment, name }) };
  }
  const width = 1 + (size % 20);
  const object =
    kind === 'image'
      ? maker.createImage(texture(width, { name }))
      : maker.createBuffer(storage(size, { name, hostAccess }));
  const bytes = pattern(seed, kind === 'image' ? 4 * width * width : size);
  await object.write(bytes);
  return { kind, name, ...object.memoryRequirements, object, bytes };
}

function checkPlaces({ limits, memoryTypes }, live) {
  const faults = [];
  for (const a of live) {
    const { memory, offset } = a.object;
    const flags = memoryTypes[memory.memoryTypeIndex].propertyFlags;
    const atom = flags.includes('host-visible') && !flags.includes('host-coherent') ? limits.nonCoherentAtomSize : 1;
    if (offset % a.alignment !== 0 || offset + a.size > memory.size) faults.push(`${a.name} is misplaced`);
    for (const b of live) {
      if (a === b || b.object.memory !== memory || b.object.offset < offset) continue;
      const page = Math.max(atom, a.kind === 'buffer' && b.kind === 'buffer' ? 1 : limits.bufferImageGranularity);
      if (Math.floor((offset + a.size - 1) / page) >= Math.floor(b.object.offset / page))
        faults.push(`${a.name} touches ${b.name}`);
    }
  }
  expect(faults).toEqual([]);
}

function checkStats(stats, makers, live) {
  const sums = (items) => ({
    allocationCount: items.length,
    allocationBytes: items.reduce((sum, { size }) => sum + size, 0),
  });
  expect(stats.total).toMatchObject(sums(live));
  expect(stats.pools).toMatchObject(makers.slice(1).map((pool) => sums(live.filter(({ maker }) => maker === pool))));
  expect(stats.types).toMatchObject(
    stats.types.map((_, type) => sums(live.filter(({ object }) => object.memory.memoryTypeIndex === type))),
  );
  expect(stats.allocations.map(({ name, kind, size, offset }) => `${name} ${kind} ${size} ${offset}`).sort()).toEqual(
    live.map(({ name, kind, size, object }) => `${name} ${kind} ${size} ${object.offset}`).sort(),
  );
}

async function play(device, script) {
  using allocator = new Allocator(device);
  const sample = storage(1, { hostAccess: 'random' });
  const pools = ['tlsf', 'linear'].map((algorithm) => allocator.createPool({ sample, algorithm, blockSize: 16 * KIB }));
  const makers = [allocator, ...pools];
  const live = [];
  let moved = 0;
  for (const [seed, step] of script.entries()) {
    const maker = [...makers, pools[0]][step.maker];
    if (step.action === 'free') live.splice(step.size % live.length, 1)[0]?.object.dispose();
    else if (step.action === 'defragment') moved += (await allocator.defragment()).allocationsMoved;
    else live.push({ maker, ...(await make(maker, step, seed)) });
    checkPlaces(device.profile, live);
  }
  checkStats(allocator.stats(), makers, live);
  for (const { object, bytes } of live) if (bytes) expect(Buffer.compare(await object.read(), bytes)).toBe(0);

  const held = () => device.usage().heaps.reduce((sum, heap) => sum + heap.createdBytes, 0);
  const others = held() - allocator.stats().total.blockBytes;
  for (const { object } of live) object.dispose();
  const { total, pools: left } = allocator.stats();
  expect(total).toMatchObject({ allocationCount: 0, unusedRangeCount: total.blockCount, blockBytes: held() - others });
  for (const [index, pool] of pools.entries()) {
    expect(left[index].blockCount).toBeLessThanOrEqual(1);
    pool.allocate({ size: 16 * KIB });
    expect(pool.stats().blockCount).toBe(1);
  }
  return moved;
}

async function holds(device, numRuns) {
  let moved = 0;
  await fc.assert(
    fc.asyncProperty(steps, async (script) => void (moved += await play(device, script))),
    { seed: 11, numRuns },
  );
  expect(moved).toBeGreaterThan(10);
}

test('the model holds on a real driver', async () => {
  using device = openTestDevice();
  await holds(device, 20);
});

test.skipIf(!hasTestDriver)('the model holds on a discrete GPU with coarse pages and non-coherent memory', async () => {
  const driver = new TestDriver({ buffer: { alignment: 4 }, image: { alignment: 64 } });
  using device = openDevice({ library: driver.library });
  await holds(device, 40);
});
