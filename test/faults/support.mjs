import assert from 'node:assert/strict';
import { countFds, countMappings } from '../support/resources.mjs';

export { pattern } from '../support/pattern.mjs';

export function assertHolds(bytes, expected, what = 'The resource') {
  assert.ok(Buffer.compare(bytes, expected) === 0, `${what} holds other bytes than were written`);
}

export const census = () => ({ fds: countFds(), mappings: countMappings() });

/** Runs `body`, which must leave as many fds and shared mappings as it found. */
export async function withoutLeaks(body, what = 'The test') {
  const before = census();
  const result = await body();
  const after = census();
  assert.deepEqual(after, before, `${what} went from ${JSON.stringify(before)} to ${JSON.stringify(after)}`);
  return result;
}

/** Matches a VkmemError, for `toThrow`, `assert.throws` and `assert.rejects`. */
export const coded = (code) => ({ code });
