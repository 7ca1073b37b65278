import { expect, test } from 'vitest';
import { chip } from '../support/hardware.mjs';
import { runNode } from '../support/peer.mjs';
import { DRIVERS } from './drivers.mjs';

test.for(DRIVERS)(
  'on the %s driver, a step that runs out of fds says so, leaks none, and works once there are',
  async (kind, { skip }) => {
    skip(chip !== undefined, 'the stand-in kernel needs fds where a real one does not');
    const { code, signal, stdout, stderr } = await runNode(new URL('starved.mjs', import.meta.url), [kind]);
    expect({ code, signal }, stderr).toEqual({ code: 0, signal: null });
    const failures = JSON.parse(stdout);
    expect(new Set(Object.values(failures).flat()), stdout).toEqual(new Set(['ERR_TOO_MANY_HANDLES']));
    expect(Object.keys(failures)).toEqual(
      expect.arrayContaining(['create a pool', 'export an image', 'import an image', 'hand over']),
    );
  },
);
