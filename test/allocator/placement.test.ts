import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { planMoves } from '../../lib/allocator/placement/compact.js';
import { Linear } from '../../lib/allocator/placement/linear.js';
import { roundUp, Slot } from '../../lib/allocator/placement/placement.js';
import { classOf } from '../../lib/allocator/placement/size-classes.js';
import { Tlsf } from '../../lib/allocator/placement/tlsf.js';

const power = (max) => fc.integer({ min: 0, max }).map((exponent) => 2 ** exponent);

/** `scale` stretches everything, so that the same steps run far above 4 GiB. */
const scripts = fc.record({
  scale: fc.constantFrom(1, 2 ** 33 + 1),
  regions: fc.array(fc.integer({ min: 1, max: 20_000 }), { minLength: 1, maxLength: 4 }),
  steps: fc.array(
    fc.record({
      free: fc.option(fc.nat(), { freq: 2 }),
      size: fc.oneof(fc.integer({ min: 1, max: 100 }), fc.integer({ min: 1, max: 5000 })),
      alignment: power(11),
      granularity: fc.constantFrom(1, 1, 64, 1024),
    }),
    { maxLength: 120, size: 'max' },
  ),
});

/** The model is a plain list of what was asked for and where it went. */
function play(placement, { scale, regions, steps }, onRefusal = () => {}) {
  const sizes = regions.map((size) => size * scale);
  for (const size of sizes) placement.addRegion(size);
  const live = [];
  for (const { free, alignment, granularity, ...step } of steps) {
    if (free !== null && live.length > 0) {
      const [{ slot, region }] = live.splice(free % live.length, 1);
      expect(placement.free(slot)).toBe(live.some((range) => range.region === region) ? -1 : region);
      continue;
    }
    const size = step.size * scale;
    const slot = placement.allocate(size, alignment, granularity) || placement.search(size, alignment, granularity);
    if (slot === Slot.None) onRefusal({ size, alignment, granularity }, live, sizes);
    else live.push(placed(placement, slot, { size, alignment, granularity }, live, sizes));
  }
  for (const region of sizes.keys()) {
    const expected = live.filter((range) => range.region === region).sort((a, b) => a.offset - b.offset);
    expect(placement.slotsOf(region).map((slot) => [slot, placement.offsetOf(slot), placement.sizeOf(slot)])).toEqual(
      expected.map(({ slot, offset, size }) => [slot, offset, size]),
    );
  }
  return { live, sizes };
}

function placed(placement, slot, request, live, sizes) {
  const range = { ...request, slot, region: placement.regionOf(slot), offset: placement.offsetOf(slot) };
  expect(range.offset % range.alignment).toBe(0);
  expect(range.offset + range.size).toBeLessThanOrEqual(sizes[range.region]);
  expect(live.filter((other) => other.region === range.region && sharePage(range, other))).toEqual([]);
  return range;
}

function sharePage(a, b) {
  const page = (offset) => Math.floor(offset / Math.max(a.granularity, b.granularity));
  return page(a.offset) <= page(b.offset + b.size - 1) && page(b.offset) <= page(a.offset + a.size - 1);
}

describe.each([Tlsf, Linear])('%o', (Algorithm) => {
  test('keeps ranges apart, aligned and off each other’s pages, and is whole again once all is freed', () => {
    const property = fc.property(scripts, (script) => {
      const placement = new Algorithm();
      const { live, sizes } = play(placement, script);
      for (const { slot } of live) placement.free(slot);
      expect(sizes.map((_, region) => placement.isEmpty(region))).not.toContain(false);
      for (const size of sizes.toSorted((a, b) => b - a)) expect(placement.search(size, 1, 1)).not.toBe(Slot.None);
    });
    fc.assert(property, { seed: 1, numRuns: 80 });
  });

  test('never uses a removed region, and reuses its number', () => {
    const placement = new Algorithm();
    const [small, large] = [placement.addRegion(10), placement.addRegion(1000)];
    placement.removeRegion(large);
    expect(placement.search(11, 1, 1)).toBe(Slot.None);
    expect(placement.regionOf(placement.allocate(10, 1, 1))).toBe(small);
    expect(placement.addRegion(5)).toBe(large);
  });

  test('fills a region whose size is no multiple of the granularity', () => {
    const placement = new Algorithm();
    placement.addRegion(1000);
    expect(placement.sizeOf(placement.search(1000, 256, 1024))).toBe(1000);
  });
});

describe('TLSF', () => {
  test('refuses only what no gap can hold', () => {
    const padded = ({ size, alignment, granularity }) => roundUp(size, Math.max(granularity, Math.min(alignment, 256)));
    const hasNoRoom = (request, live, sizes) => {
      for (const [region, end] of sizes.entries()) {
        const others = live.filter((range) => range.region === region);
        for (const from of [0, ...others.map((range) => range.offset + padded(range))]) {
          const start = roundUp(from, Math.max(request.alignment, request.granularity));
          const blocked = others.some((o) => o.offset < start + padded(request) && start < o.offset + padded(o));
          expect(blocked || start + request.size > end).toBe(true);
        }
      }
    };
    fc.assert(
      fc.property(scripts, (script) => void play(new Tlsf(), script, hasNoRoom)),
      { seed: 2, numRuns: 60 },
    );
  });

  test('takes a close fit in any region before it splits a large range', () => {
    const tlsf = new Tlsf();
    const regions = [1 << 20, 4096, 1 << 16].map((size) => tlsf.addRegion(size));
    expect(tlsf.regionOf(tlsf.allocate(4000, 16, 1))).toBe(regions[1]);
  });

  test('compaction plans only legal moves toward the front, within the limit', () => {
    let planned = 0;
    const property = fc.property(scripts, fc.nat(20_000), (script, limit) => {
      const tlsf = new Tlsf();
      const { live, sizes } = play(tlsf, script);
      const movable = (slot) => (slot % 3 === 0 ? undefined : live.find((range) => range.slot === slot));
      let bytes = 0;
      for (const { from, to } of planMoves(tlsf, [...sizes.keys()], movable, limit * script.scale)) {
        const source = movable(from);
        const target = placed(tlsf, to, source, live, sizes);
        expect(target.region - source.region || target.offset - source.offset).toBeLessThan(0);
        live.push(target);
        bytes += tlsf.sizeOf(to);
        planned++;
      }
      expect(bytes).toBeLessThanOrEqual(limit * script.scale);
    });
    fc.assert(property, { seed: 3, numRuns: 100 });
    expect(planned).toBeGreaterThan(100);
  });
});

describe('linear placement', () => {
  function filled(count) {
    const linear = new Linear();
    linear.addRegion(400);
    return { linear, slots: Array.from({ length: count }, () => linear.allocate(100, 1, 1)) };
  }

  test('is a stack', () => {
    const { linear, slots } = filled(3);
    linear.free(slots[2]);
    linear.free(slots[1]);
    expect(linear.offsetOf(linear.allocate(300, 1, 1))).toBe(100);
  });

  test('is a ring', () => {
    const { linear, slots } = filled(4);
    for (let turn = 0; turn < 10; turn++) {
      expect(linear.allocate(100, 1, 1)).toBe(Slot.None);
      linear.free(slots.shift());
      slots.push(linear.allocate(100, 1, 1));
      expect(linear.offsetOf(slots[3])).toBe((turn % 4) * 100);
    }
  });

  test('reuses room in the middle once an end reaches it', () => {
    const { linear, slots } = filled(4);
    linear.free(slots[2]);
    expect(linear.allocate(100, 1, 1)).toBe(Slot.None);
    linear.free(slots[3]);
    expect(linear.offsetOf(linear.allocate(200, 1, 1))).toBe(200);
  });
});

describe('size classes', () => {
  test('rise with the size, in steps of at most a 32nd', () => {
    const property = fc.property(fc.integer({ min: 32, max: 2 ** 52 }), power(47), (large, divisor) => {
      const size = Math.ceil(large / divisor);
      expect(classOf(size + 1)).toBeGreaterThanOrEqual(classOf(size));
      expect(classOf(size + Math.ceil(size / 32))).toBeGreaterThan(classOf(size));
    });
    fc.assert(property, { seed: 4, numRuns: 500 });
    expect([classOf(1), classOf(Number.MAX_SAFE_INTEGER)]).toEqual([0, 53 * 32 - 1]);
  });

  test('a hole of any class is found from any class below it, and from none above', () => {
    const size = fc.tuple(power(52), fc.nat(31)).map(([base, step]) => base + Math.floor(base / 32) * step);
    const property = fc.property(fc.array(size, { maxLength: 4 }), size, (regions, wanted) => {
      const tlsf = new Tlsf();
      for (const region of regions) tlsf.addRegion(region);
      const slot = tlsf.allocate(wanted, 1, 1);
      const closest = Math.min(...regions.filter((region) => region >= wanted));
      expect(slot === Slot.None ? Infinity : regions[tlsf.regionOf(slot)]).toBe(closest);
    });
    fc.assert(property, { seed: 5, numRuns: 1000 });
  });
});
