// Plays random calls on the publisher's bookkeeping, beside a model that is only a list of who has which frame.
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { FrameSlots } from '../../lib/stream/slots.js';

class World {
  frames = new Set();
  acquired = [];
  subscribers = [];
  current;
  sequence = -1;
  generation = 0;
  notified = false;

  constructor(maxFrames) {
    this.maxFrames = maxFrames;
    this.slots = new FrameSlots(maxFrames, () => (this.notified = true));
  }

  get limit() {
    return this.maxFrames ?? 4 + 2 * this.subscribers.filter(({ delivery }) => delivery === 'latest').length;
  }

  isHeld(frame) {
    return this.acquired.includes(frame) || this.subscribers.some(({ held }) => [...held.values()].includes(frame));
  }

  create() {
    expect(this.frames.size).toBeLessThan(this.limit);
    const frame = {
      generation: this.generation,
      [Symbol.dispose]: () => {
        expect(this.frames.delete(frame)).toBe(true);
        if (!this.slots.closed) expect(this.isHeld(frame)).toBe(false);
        if (!this.slots.closed) expect(this.subscribers.some(({ known }) => known.has(frame))).toBe(false);
      },
    };
    this.frames.add(frame);
    return frame;
  }

  join(delivery) {
    const subscriber = {
      delivery,
      held: new Map(),
      known: new Set(),
      last: null,
      asking: false,
      deliver: (frame, sequence) => {
        expect([frame === this.current, sequence]).toEqual([true, this.sequence]);
        if (delivery === 'latest') expect(subscriber.asking || this.slots.closed).toBe(true);
        if (subscriber.last !== null) expect(sequence).toBeGreaterThan(subscriber.last);
        Object.assign(subscriber, { last: sequence, asking: false });
        subscriber.held.set(sequence, frame);
        subscriber.known.add(frame);
      },
      forget: (frame) => subscriber.known.delete(frame),
      finish: () => (subscriber.finished = true),
    };
    this.subscribers.push(subscriber);
    this.slots.join(subscriber);
  }

  /** What has to hold between any two calls. */
  check(wasAvailable) {
    const { frames, current, subscribers, slots, limit } = this;
    const idle = [...frames].filter((frame) => frame !== current && !this.isHeld(frame));
    expect(idle.filter(({ generation }) => generation !== this.generation)).toEqual([]);
    if (frames.size > limit) expect(idle).toEqual([]);
    if (current) expect(frames.has(current)).toBe(true);
    const behind = subscribers.filter(({ last }) => current && last !== this.sequence);
    expect(behind.filter(({ delivery, asking }) => delivery === 'every' || asking)).toEqual([]);
    const spare = Boolean(current) && !this.isHeld(current) && behind.length === 0 && frames.size === limit;
    expect(slots.available).toBe(idle.length > 0 || frames.size < limit || spare);
    if (slots.available && !wasAvailable) expect(this.notified).toBe(true);
    expect(slots.subscriberCount).toBe(subscribers.length);
  }
}

const pick = (list, n) => list[n % list.length];
const remove = (list, n) => list.splice(n % (list.length || 1), 1)[0];

const CALLS = {
  acquire(world) {
    if (!world.slots.available) return;
    const { frames, current } = world;
    if (frames.size >= world.limit && [...frames].every((frame) => frame === current || world.isHeld(frame))) {
      world.current = undefined;
    }
    const frame = world.slots.take(() => world.create());
    expect([world.isHeld(frame), frame === world.current, frame.generation]).toEqual([false, false, world.generation]);
    world.acquired.push(frame);
  },
  send(world, n) {
    if (world.acquired.length === 0) CALLS.acquire(world);
    const frame = remove(world.acquired, n);
    if (!frame) return;
    world.current = frame;
    world.sequence++;
    world.slots.publish(frame);
  },
  putBack(world, n) {
    const frame = remove(world.acquired, n);
    if (frame) world.slots.putBack(frame);
  },
  reset(world) {
    world.generation++;
    world.slots.reset();
  },
  join: (world, n) => world.join(pick(['latest', 'every'], n)),
  leave(world, n) {
    const subscriber = remove(world.subscribers, n);
    if (subscriber) world.slots.leave(subscriber);
  },
  request(world, n) {
    const subscriber = pick(world.subscribers, n);
    if (!subscriber) return;
    // One in four crosses a frame that is on its way.
    const crossed = n % 4 === 0 && subscriber.last !== null;
    subscriber.asking ||= !crossed;
    world.slots.request(subscriber, crossed ? subscriber.last - 1 : subscriber.last);
  },
  cancel(world, n) {
    const subscriber = pick(world.subscribers, n);
    if (!subscriber) return;
    subscriber.asking = false;
    world.slots.cancelRequest(subscriber);
  },
  release(world, n) {
    const subscriber = pick(world.subscribers, n);
    if (!subscriber) return;
    const sequence = pick([...subscriber.held.keys(), world.sequence], n >> 3);
    const held = subscriber.held.delete(sequence);
    expect(world.slots.release(subscriber, sequence)).toBe(held);
  },
};

test('no frame is lent, freed or skipped against the rules, whatever the order of calls', () => {
  const names = [...Object.keys(CALLS), 'send', 'send', 'release', 'release', 'request'];
  const calls = fc.array(fc.tuple(fc.constantFrom(...names), fc.nat(255)), { maxLength: 120, size: 'max' });
  const property = fc.property(fc.constantFrom(undefined, 1, 2, 3, 6), calls, (maxFrames, steps) => {
    const world = new World(maxFrames);
    for (const [name, n] of steps) {
      const wasAvailable = world.slots.available;
      world.notified = false;
      CALLS[name](world, n);
      world.check(wasAvailable);
    }
    world.slots.close();
    expect(world.frames.size).toBe(0);
    for (const { last, finished } of world.subscribers) {
      expect(finished).toBe(true);
      if (world.current) expect(last).toBe(world.sequence);
    }
  });
  fc.assert(property, { seed: 15, numRuns: 150 });
});
