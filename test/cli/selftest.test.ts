import { spawn } from 'node:child_process';
import { randomUUID } from 'node:crypto';
import { once } from 'node:events';
import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test, vi } from 'vitest';

import type { Report } from '../../lib/cli/selftest/cells.js';
import { hasTestDriver, LAYOUTS, TestDriver } from '../support/test-driver.mjs';
import { CLI, folder, parseXml, save, vkmem } from './command.js';

const NO_SEMAPHORES = { VK_KHR_external_semaphore_fd: false, VK_KHR_external_semaphore_win32: false };

/** Runs the command on a test driver with these options, which shares no semaphores unless they name its extensions. */
function selftest(options: object, args: string[] = [], env: NodeJS.ProcessEnv = {}) {
  const driver = new TestDriver({ extensions: NO_SEMAPHORES, ...options });
  const run = vkmem(['selftest', '--library', driver.library, '--junit', 'junit.xml', ...args], {
    env: { ...driver.env, ...env },
  });
  const junit = parseXml(readFileSync(join(folder, 'junit.xml'), 'utf8'));
  const failures = junit('failure').map((failure) => failure.getAttribute('message'));
  return { ...run, junit, failures, report: () => JSON.parse(run.stdout) as Report };
}

const OPAQUE = process.platform === 'win32' ? 'opaque-win32' : 'opaque-fd';
/** In one memory type of one handle type: a buffer, an image and a linear image, each dedicated and pooled. */
const CELLS = 6;
/** Shares one handle type, and only in memory that the host cannot map. */
const ONE_ROW = {
  types: [
    { heapIndex: 0, propertyFlags: ['device-local'] },
    { heapIndex: 1, propertyFlags: ['host-visible', 'host-coherent'] },
  ],
  buffer: { externalMemoryTypeBits: 1 },
  image: { externalMemoryTypeBits: 1 },
  handleTypes: { 'dma-buf': false, 'opaque-win32-kmt': false },
};

/** The variables that plant a fault of faulty-peer.cjs, and a way to ask which process it struck. */
function plant(fault: string) {
  const mark = join(folder, randomUUID());
  const preload = `--require ${JSON.stringify(join(import.meta.dirname, 'faulty-peer.cjs'))}`;
  const env = { FAULT: fault, FAULT_MARK: mark, NODE_OPTIONS: `${process.env.NODE_OPTIONS ?? ''} ${preload}` };
  return { env, struck: () => Number(readFileSync(mark, 'utf8')) };
}

function ended(pid: number): Promise<void> {
  return vi.waitFor(() => {
    // In a container whose first process reaps nothing, an orphan stays listed as a zombie.
    const stat = `/proc/${pid}/stat`;
    if (existsSync(stat)) expect(readFileSync(stat, 'utf8')).toMatch(/\) Z /);
    else expect(() => process.kill(pid, 0)).toThrow('ESRCH');
  }, 20_000);
}

describe.skipIf(!hasTestDriver)('on the test driver', () => {
  test.each(Object.keys(LAYOUTS))('passes on the memory types of %s', (layout) => {
    const { code, report, failures } = selftest({ layout, handleTypes: ONE_ROW.handleTypes }, ['--json']);
    expect(failures).toEqual([]);
    expect(code).toBe(0);
    const { device, results } = report();
    const expected = device!.memoryTypes.flatMap(({ propertyFlags }) => {
      const usable = !propertyFlags.some((flag) => flag === 'protected' || flag === 'lazily-allocated');
      return Array<string>(CELLS).fill(usable ? 'passed' : 'skipped');
    });
    // The last is the NV12 frame.
    expect(results.map(({ status }) => status)).toEqual([...expected, 'passed']);
  });

  test('covers each handle type that the device exports, and pools what only prefers dedicated memory', () => {
    const { code, report } = selftest({ image: { prefersDedicated: true } }, ['--json', '--require-gpu']);
    const passed = report().results.filter(({ status }) => status === 'passed');
    expect(code).toBe(0);
    expect(new Set(passed.map(({ handleType }) => handleType)).size).toBe(2);
    expect(passed.filter(({ resource }) => resource !== 'frame')).toHaveLength(2 * 3 * CELLS);
  });

  test.runIf(process.platform === 'linux')('has a cell for each modifier of BGRA and NV12', () => {
    const { code, stdout } = selftest({ ...ONE_ROW, handleTypes: {} });
    expect(code).toBe(0);
    const rows = [
      'frame +AR24 +NV12',
      ...['LINEAR', '0x7e0+1', '0x7e0+2'].map((name) => `dma-buf ${name} +pass +pass`),
    ];
    expect(stdout).toMatch(new RegExp([...rows, 'opaque-fd linear +pass'].join('\n +')));
  });

  test('shows progress, and a matrix that says why a cell was skipped', () => {
    const handleTypes = { ...ONE_ROW.handleTypes, [OPAQUE]: { image: { dedicatedOnly: true } } };
    const { code, stdout, stderr, junit } = selftest({ ...ONE_ROW, handleTypes, name: 'A <GPU> & "more"' });
    expect(code).toBe(0);
    expect(stderr).toContain(`[2/13] ${OPAQUE}, memory type 0, pooled buffer: passed\n`);
    expect(stderr).not.toContain('skipped');
    expect(stdout).toContain(`\n  ${OPAQUE.padEnd(22)}  type 0  type 1\n  dedicated buffer        pass    [2]\n`);
    expect(stdout).toMatch(/pooled linear image +\[1\] +\[2\]\n/);
    expect(stdout).toContain('  type 1  host-visible host-coherent\n');
    expect(stdout).toContain('[1] skipped: the driver requires dedicated memory for it\n');
    expect(stdout).toContain('5 passed, 0 failed, 8 skipped on A <GPU> & "more"\n');
    const totals = ['tests', 'failures', 'skipped'].map((name) => junit('testsuite')[0]!.getAttribute(name));
    expect([totals, junit('testcase').length, junit('skipped').length]).toEqual([['13', '0', '8'], 13, 8]);
    expect(junit('property')[0]!.getAttribute('value')).toBe('A <GPU> & "more"');
  });

  test('keeps its tables within 100 columns however many memory types there are', () => {
    const types = [...ONE_ROW.types, ...Array(30).fill(ONE_ROW.types[1])];
    const lines = selftest({ ...ONE_ROW, types }).stdout.split('\n');
    expect(Math.max(...lines.map((line) => line.length))).toBeLessThanOrEqual(100);
    const headings = lines
      .filter((line) => line.includes(OPAQUE) && line.includes('type'))
      .flatMap((line) => line.match(/type \d+/g));
    expect(headings).toEqual(types.map((_, index) => `type ${index}`));
  });

  test('has a cell for each kind of semaphore, which fails if the signal does not arrive', () => {
    const options = { ...ONE_ROW, extensions: {} };
    const { code, stdout } = selftest(options);
    expect(code).toBe(0);
    expect(stdout).toMatch(new RegExp(`semaphore +binary +timeline\n +${OPAQUE} +pass +pass\n +\\S+ +pass`));
    const { failures } = selftest(options, ['--timeout', '5'], plant('exporter signal copy').env);
    expect(failures).toEqual([expect.stringContaining("importer, at the step 'wait', gave no answer")]);
  });

  test('fails a mapping that shows other bytes than read() does', () => {
    const { code, failures } = selftest({ handleTypes: ONE_ROW.handleTypes }, [], plant('importer import map').env);
    const message = expect.stringContaining('mapped bytes differ from what the exporter wrote');
    expect({ code, failures }).toEqual({ code: 1, failures: [message] });
  });

  test('fails a driver whose import shares nothing', () => {
    const { code, failures } = selftest({ ...ONE_ROW, pretendImports: true });
    expect(code).toBe(1);
    expect(failures).toEqual(
      Array(CELLS + 1).fill(expect.stringMatching(/importer.* bytes differ from what the exporter wrote/)),
    );
  });

  test.each([
    ['importer import copy', /exporter.* bytes differ from what the importer wrote/],
    ['importer import crash', /importer, at the step 'import', (was killed|exited)/],
    ['exporter importOwn crash', /exporter, at the step 'importOwn', (was killed|exited)/],
    ['exporter export crash', /exporter, at the step 'export', (was killed|exited)/],
  ])('the fault "%s" fails its cell alone', (fault, message) => {
    const { code, stdout, failures } = selftest(ONE_ROW, [], plant(fault).env);
    expect({ code, failures }).toEqual({ code: 1, failures: [expect.stringMatching(message)] });
    expect(stdout).toMatch(/dedicated buffer +FAIL .*\n +pooled buffer +pass /);
    expect(stdout).toMatch(message);
  });

  test('a peer that hangs fails its cell, and is ended', async () => {
    const { env, struck } = plant('importer import hang');
    const { code, stdout, failures } = selftest(ONE_ROW, ['--timeout', '5'], env);
    expect({ code, failures }).toEqual({ code: 1, failures: [expect.stringContaining('no answer within 5 s')] });
    expect(stdout).toContain(`${CELLS} passed, 1 failed`);
    await ended(struck());
  });

  test.skipIf(process.platform === 'win32')('a run that is cancelled ends its peers and leaves no pass', async () => {
    const driver = new TestDriver(ONE_ROW);
    const { env, struck } = plant('importer import hang');
    const junit = join(folder, save('stale.xml', '<testsuites/>'));
    const child = spawn(process.execPath, [CLI, 'selftest', '--library', driver.library, '--junit', junit], {
      env: { ...process.env, ...driver.env, ...env },
      stdio: 'ignore',
    });
    const pid = await vi.waitUntil(() => existsSync(env.FAULT_MARK) && struck(), 20_000);
    child.kill('SIGTERM');
    expect(await once(child, 'exit')).toEqual([143, null]);
    expect(readFileSync(junit, 'utf8')).toContain('<failure message="The run did not finish"/>');
    await ended(pid);
  });

  test('a crash on closing the device fails the run', () => {
    const { code, failures } = selftest(ONE_ROW, [], plant('exporter close crash').env);
    expect({ code, failures }).toEqual({ code: 1, failures: [expect.stringContaining("the step 'close'")] });
  });

  test.each([
    ['a software device with --require-gpu', { type: 'cpu' }, ['--require-gpu'], 'There is no GPU'],
    ['a device that is not there', {}, ['--device', '1'], 'There is no device that matches 1'],
    ['no handle type', { handleTypes: { ...ONE_ROW.handleTypes, [OPAQUE]: false } }, [], 'Nothing was tested'],
    [
      'skipped cells only',
      { handleTypes: { ...ONE_ROW.handleTypes, [OPAQUE]: { importable: false } } },
      [],
      'Nothing was tested',
    ],
  ])('%s fails in the exit code, the JSON and the JUnit file', (_, options, args, message) => {
    const { code, stderr, report, failures } = selftest(options, ['--json', ...args]);
    expect({ code, failures }).toEqual({ code: 1, failures: [expect.stringContaining(message)] });
    expect(report().passed).toBe(false);
    expect(stderr).toContain(message);
  });
});

test('a JUnit file that cannot be written is refused before the run', () => {
  const { code, stderr } = vkmem(['selftest', '--junit', `${save('file', '')}/junit.xml`]);
  expect(code).toBe(2);
  expect(stderr).toMatch(/^vkmem: Cannot write file\/junit.xml/);
});
