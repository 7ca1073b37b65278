import { spawnSync } from 'node:child_process';
import { join } from 'node:path';
import { afterAll, expect, test } from 'vitest';

import type { Report } from '../../lib/cli/selftest/cells.js';
import { Allocator, listDevices } from '../../lib/index.js';
import { openTestDevice } from '../support/device.mjs';
import { parseXml, ROOT, save, vkmem } from './command.js';

const device = openTestDevice();
const { profile } = device;
const chosen = ['--device', profile.deviceUUID];
afterAll(() => {
  device.dispose();
});

test('info saves profiles that validate reads', () => {
  const { stdout } = vkmem(['info', '--json']);
  expect(JSON.parse(stdout)).toEqual(listDevices());
  const check = (memoryTypeIndex: number) =>
    vkmem(['validate', '-', '--profile', save('profiles.json', stdout), ...chosen], {
      input: JSON.stringify({ allocationSize: 4096, memoryTypeIndex }),
    }).code;
  expect([check(0), check(profile.memoryTypes.length)]).toEqual([0, 1]);
});

test('selftest makes each kind of round trip', ({ skip }) => {
  if (!Object.values(profile.handleTypes).some(({ buffer }) => buffer.exportable)) skip('the driver exports nothing');
  const { code, stdout } = vkmem(['selftest', '--json', ...chosen]);
  const { results, error } = JSON.parse(stdout) as Report;
  expect({ code, error, failed: results.filter(({ status }) => status === 'failed') }).toEqual({
    code: 0,
    error: null,
    failed: [],
  });
  const passed = results.filter(({ status }) => status === 'passed').map((each) => `${each.placement} ${each.sample}`);
  // A GPU's driver may require dedicated memory for all that it exports.
  const pooled = profile.type === 'cpu' ? ['pooled buffer', 'pooled image', 'pooled linear image'] : [];
  expect(passed).toEqual(
    expect.arrayContaining(['dedicated buffer', 'dedicated image', 'dedicated linear image', ...pooled]),
  );
});

test('selftest --require-gpu fails on a software device', ({ skip }) => {
  if (profile.type !== 'cpu') skip('the device is a GPU');
  const { code, stdout, stderr } = vkmem(['selftest', '--require-gpu', ...chosen]);
  expect({ code, stdout }).toEqual({ code: 1, stdout: '' });
  expect(stderr).toContain('There is no GPU');
});

test("map agrees with the allocator's own totals", () => {
  const allocator = new Allocator(device);
  for (const size of [100, 70_000, 300_000]) allocator.createBuffer({ size, usage: ['storage-buffer'] });
  allocator.createBuffer({ size: 4096, usage: ['storage-buffer'], dedicated: true });
  const dump = allocator.dump();
  const { Total } = JSON.parse(dump) as { Total: Record<string, number> };
  expect(JSON.parse(vkmem(['map', save('dump.json', dump), '-o', 'map.svg', '--json']).stdout)).toMatchObject({
    allocations: 4,
    dedicated: 1,
    usedBytes: Total.AllocationBytes,
    heldBytes: Total.BlockBytes,
  });
});

test('the example behind the picture in the manual gives a dump that map draws', () => {
  const { stdout: input } = spawnSync(process.execPath, [join(ROOT, 'examples/memory-map.mjs')]);
  const texts = parseXml(vkmem(['map', '-'], { input }).stdout)('text').map((text) => text.textContent);
  expect(texts).toContainEqual(expect.stringMatching(/^Pool .*frames/));
  expect(texts).toContainEqual(expect.stringMatching(/^terrain/));
});
