// The work that both sides play: a Uint32Array with a slot and a size for each step.

export const KIB = 2 ** 10;
export const MIB = 2 ** 20;
/** 3840 x 2160 pixels of four bytes. */
export const FRAME_SIZE = 3840 * 2160 * 4;

/** Numbers in [0, 1), the same for one seed on every run: Marsaglia's xorshift. */
export function seeded(seed) {
  let state = Math.imul(seed, 0x9e3779b9) | 1;
  return () => {
    state ^= state << 13;
    state ^= state >>> 17;
    state ^= state << 5;
    return (state >>> 0) / 2 ** 32;
  };
}

export function makeSteps(count, size, slot = () => 0) {
  const steps = new Uint32Array(2 * count);
  for (let index = 0; index < count; index++) {
    steps[2 * index] = slot(index);
    steps[2 * index + 1] = size();
  }
  return steps;
}

/** Steps that fill `live` slots in order, and steps that replace slots at random. */
export function trace(random, live, size) {
  return {
    fill: () => makeSteps(live, size, (index) => index),
    churn: (count) => makeSteps(count, size, () => random() * live),
  };
}

/** Nanoseconds for each of `count` operations that `work` does. */
export async function timePer(count, work) {
  const start = performance.now();
  await work();
  return ((performance.now() - start) * 1e6) / count;
}

/** Makes a function that plays steps into one that gives the nanoseconds per step, as the native peer does. */
export const timed = (play) => (steps) => timePer(steps.length / 2, () => play(steps));
