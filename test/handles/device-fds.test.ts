// Opaque fds that are no files: NVIDIA's are character devices, and Dozen's are anonymous inodes.
import { spawnSync } from 'node:child_process';
import { closeSync, constants, openSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { hasTestDriver } from '../support/test-driver.mjs';

const here = (name) => join(import.meta.dirname, name);
const IMPORT = [process.execPath, here('import-fd.mjs')];

describe.skipIf(!hasTestDriver)('an import', () => {
  test('tells what a character device is without sending it an ioctl', ({ skip }) => {
    skip(spawnSync('strace', ['true']).status !== 0, 'strace cannot run here');
    const fd = openSync('/dev/ptmx', constants.O_RDWR | constants.O_NOCTTY);
    const options = { stdio: ['ignore', 'pipe', 'pipe', fd], encoding: 'utf8' };
    const { stdout, stderr } = spawnSync(
      'strace',
      ['--trace=ioctl,%fstat', '-P', '/dev/ptmx', ...IMPORT, '3'],
      options,
    );
    closeSync(fd);
    expect(stdout).toContain('is not a live');
    expect(stderr).toMatch(/stat\w*\(3, /);
    // The kernel answers FIOCLEX, which Node sends at its start, without the device.
    expect(stderr).not.toMatch(/ioctl\(\d+, (?!FIOCLEX)/);
  });

  test('passes on an anonymous inode that has no size and is no event object', ({ skip }) => {
    const { status, stdout } = spawnSync('python3', [here('anonymous_inode.py'), ...IMPORT], { encoding: 'utf8' });
    skip(status === null || status === 77, 'Python or seccomp is missing');
    expect(stdout).toBe('imported 4096 bytes\n');
  });
});
