import { expect, test } from 'vitest';
import { runNode } from '../support/peer.mjs';

test.runIf(process.platform === 'linux')(
  'a short soak with kills tears and misses no frame, and leaks no fd',
  async () => {
    // It ends before resident memory has settled, so that is not judged here.
    const { stdout, stderr } = await runNode(new URL('../../bench/soak.mjs', import.meta.url), ['800', 'streams']);
    expect(stdout, stderr).toMatch(/^800 frames in .* with 3 kills, and none torn or missed\nchecked: 800 and /);
    expect(stdout).toMatch(/\nproducer: \d+ fds; \d+ shared .*\nsubscriber: \d+ fds; \d+ shared /);
  },
);
