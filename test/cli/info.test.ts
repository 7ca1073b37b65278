import { describe, expect, test } from 'vitest';

import { hasTestDriver, TestDriver } from '../support/test-driver.mjs';
import { vkmem } from './command.js';

function info(options: object, args: string[] = []) {
  const driver = new TestDriver(options);
  return vkmem(['info', '--library', driver.library, ...args], { env: driver.env });
}

describe.skipIf(!hasTestDriver)('on the test driver', () => {
  const devices = [{ name: 'First' }, { name: 'Second\x1b[0m', type: 'cpu' }];

  test('shows heaps, memory types and handle types as tables', () => {
    const opaque = process.platform === 'win32' ? 'opaque-win32' : 'opaque-fd';
    const { code, stdout } = info({ handleTypes: { [opaque]: { image: { dedicatedOnly: true } } } });
    expect(code).toBe(0);
    expect(stdout).toContain(
      [
        '  heap  size    flags',
        '  0     8 GiB   device-local',
        '  1     16 GiB  -',
        '',
        '  memory type  heap  properties',
        '  0            0     device-local',
        '  1            1     host-visible, host-coherent',
        '  2            1     host-visible, host-cached',
      ].join('\n'),
    );
    expect(stdout).toMatch(new RegExp(`\n  ${opaque} +export, import( +export, import \\(dedicated only\\)){2}\n`));
    expect(stdout).toMatch(/\n {2}host-allocation +import +import +import\n/);
    expect(stdout).toMatch(new RegExp(`\n  timeline +${opaque} +export, import\n`));
  });

  test.runIf(process.platform === 'linux')(
    'shows how many planes each modifier has, and which are only for copies',
    () => {
      const modifiers = [{ modifier: 0n }, { modifier: 0x0200000000000001n, extraPlanes: 2, lacksUsage: 0x4 }];
      const { stdout } = info({ modifiers, unsupportedFormats: [97] });
      expect(stdout).toMatch(/\n {2}planes by modifier +AR24 +AB24 +AR30 +AB4H +NV12 +P010 +YUYV\n/);
      expect(stdout).toMatch(/\n {2}LINEAR +1 +1 +1 +1 \(copy\) +2 +2 +1\n/);
      expect(stdout).toMatch(/\n {2}0x0200000000000001( +3 \(copy\)){3} +- +4 \(copy\)/);
    },
  );

  test('lists each device, or those that --device selects under their own indices', () => {
    const titles = (args: string[]) => info({ devices }, args).stdout.match(/^Device .*/gm);
    expect(titles([])).toEqual(['Device 0: First', 'Device 1: Second\\u001b[0m']);
    expect(titles(['--device', 'second'])).toEqual(['Device 1: Second\\u001b[0m']);
  });

  test.each([
    [{ devices }, ['--device', 'third'], "No device matches 'third'"],
    [{ devices: [] }, [], 'driver'],
  ])('fails when there is nothing to show: %#', (options, args, message) => {
    const { code, stdout, stderr } = info(options, args);
    expect({ code, stdout }).toEqual({ code: 1, stdout: '' });
    expect(stderr).toContain(message);
  });
});

test('a library that is not there is an error without a stack trace', () => {
  const { code, stderr } = vkmem(['info', '--library', './absent.so']);
  expect(code).toBe(1);
  expect(stderr).toMatch(/^vkmem: .*absent\.so/);
  expect(stderr).not.toContain('    at ');
});
