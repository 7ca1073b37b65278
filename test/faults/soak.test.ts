import { expect, test } from 'vitest';
import { judge, SAMPLES } from '../../bench/soak/verdict.mjs';
import { runNode } from '../support/peer.mjs';

const verdictOn = (change) =>
  judge(Array.from({ length: SAMPLES }, (_, i) => ({ fds: 20, mappings: 1, resident: 2 ** 26, ...change(i) }))).flat;

test('the soak passes a warm-up and a lone spike, and fails one more fd, one more mapping or a slow leak', () => {
  expect(verdictOn((i) => i < 2 && { fds: 19, resident: 2 ** 25 })).toBe(true);
  expect(verdictOn((i) => i === SAMPLES - 1 && { resident: 2 ** 27 })).toBe(true);
  expect(verdictOn((i) => i > 15 && { fds: 21 })).toBe(false);
  expect(verdictOn((i) => i > 15 && { mappings: 2 })).toBe(false);
  expect(verdictOn((i) => ({ resident: 2 ** 26 + i * 5000 * 100 }))).toBe(false);
});

test('a short soak keeps the fds and mappings of both processes constant', async () => {
  // It ends before resident memory has settled, so that is not judged here.
  const { stdout, stderr } = await runNode(new URL('../../bench/soak.mjs', import.meta.url), ['200', 'imports']);
  expect(stdout, stderr).toMatch(/^200 rounds in .*\nexporter: \d+ fds; \d+ shared .*\nimporter: \d+ fds; \d+ shared /);
});
