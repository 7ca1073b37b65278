import { countFds, countMappings } from '../../test/support/resources.mjs';

/** Left alone, V8 doubles its young generation now and then for most of the run, which would hide a leak or fake one. */
export const EXEC_ARGV = ['--expose-gc', '--max-semi-space-size=1'];

export const SAMPLES = 20;
/** In the first fifth of a run V8 compiles the code. */
const WARM_UP = 4;
const WINDOW = 3;
/** Between the middles of the two windows lie 65% of the rounds, so in 100,000 this is 65 bytes a round. */
const ALLOWED_GROWTH = 4 * 2 ** 20;

export function sample() {
  gc();
  return { fds: countFds(), mappings: countMappings(), resident: process.memoryUsage.rss() };
}

/** Fds and mappings may not change at all. Resident memory is the median of the first and of the last samples. */
export function judge(samples) {
  const warm = samples.slice(WARM_UP);
  const median = (some) => some.map(({ resident }) => resident).sort((a, b) => a - b)[WINDOW >> 1];
  const [first, last] = [median(warm.slice(0, WINDOW)), median(warm.slice(-WINDOW))];
  const [fds, mappings] = ['fds', 'mappings'].map((key) => [...new Set(warm.map((each) => each[key]))]);
  const mebibytes = (bytes) => `${(bytes / 2 ** 20).toFixed(1)} MiB`;
  return {
    flat: fds.length === 1 && mappings.length === 1 && last - first <= ALLOWED_GROWTH,
    summary: `${fds.join(', ')} fds; ${mappings.join(', ')} shared mappings; resident ${mebibytes(first)} to ${mebibytes(last)}`,
  };
}

/** Prints the verdict on one process, and fails the run unless it is flat. */
export function report(side, samples) {
  const { flat, summary } = judge(samples);
  console.log(`${side}: ${summary}: ${flat ? 'flat' : 'NOT FLAT'}`);
  if (!flat) process.exitCode = 1;
}
