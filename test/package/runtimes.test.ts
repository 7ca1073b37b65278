// The development build on Bun and Deno. package.test.ts runs the selftest of the prebuild on them.
import { spawnSync } from 'node:child_process';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { provide } from '../../scripts/setup/index.mjs';

/** Scenarios that rely on Node itself: when a worker has ended, how cloning fails, and addAbortListener's promise. */
const NODE_ONLY = ['worker', 'stops the event'];

describe.for([
  ['bun', []],
  ['deno', ['run', '--allow-all']],
])('on %s', ([runtime, flags]) => {
  const run = (script, ...args) =>
    spawnSync(provide(runtime).path, [...flags, join(import.meta.dirname, 'runtimes', script), ...args], {
      encoding: 'utf8',
      timeout: 300_000,
    });

  test.for(['scenarios', 'channel/scenarios', 'stream/scenarios'])('test/%s pass', (folder) => {
    const { status, stdout, stderr } = run('scenarios.mjs', folder, `^(?!.*(${NODE_ONLY.join('|')}))`);
    expect({ status, last: stdout.trim().split('\n').at(-1) }, stderr).toEqual({ status: 0, last: 'all passed' });
  });

  test.for([
    ['natural', 0],
    ['process.exit', 7],
    ['exception', 1],
  ])('a process with a mapping open ends by %s', ([ending, code]) => {
    const { status, stderr } = run('ending.mjs', ending);
    expect(status, stderr).toBe(code);
    expect(stderr.includes('Ended on purpose')).toBe(ending === 'exception');
  });
});
