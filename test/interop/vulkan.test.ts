import { execFileSync, spawn } from 'node:child_process';
import { once } from 'node:events';
import { expect, test } from 'vitest';
import { Allocator } from '../../lib/index.js';
import { openTestDevice } from '../support/device.mjs';
import { runNode } from '../support/peer.mjs';
import { compiled, example, lend } from './examples.mjs';

const NUMBERS = Uint32Array.from({ length: 10_001 }, (_, i) => i + 2);
const SQUARES = NUMBERS.map((n) => n * n);
const BUFFER = { size: NUMBERS.byteLength, usage: ['storage-buffer'] } as const;

const numbersIn = async (buffer) => new Uint32Array((await buffer.read()).buffer);

test('the example: a compute shader of a C program squares the numbers in our buffer', async ({ skip }) => {
  const result = await runNode(example('vulkan/square.mjs'), [compiled('vulkan', 'import', skip)]);
  expect(result).toMatchObject({ code: 0, stdout: '1 4 9 16 25 36 49 64 81 100\n' });
});

test.for([false, true])(
  'a C program finds a buffer in a pool, with forceStaging %s',
  async (forceStaging, { skip }) => {
    using device = openTestDevice({ forceStaging });
    const pool = new Allocator(device).createPool({ sample: BUFFER, exportable: true });
    const buffers = [1, 2, 3].map(() => pool.createBuffer(BUFFER));
    for (const buffer of buffers) await buffer.write(NUMBERS);
    expect(buffers[1].offset).toBeGreaterThan(0);

    lend(buffers[1], compiled('vulkan', 'import', skip));
    expect(await Promise.all(buffers.map(numbersIn))).toEqual([NUMBERS, SQUARES, NUMBERS]);
  },
);

test('a C program imports dedicated memory, and a mapping shows its work with no copy', async ({ skip }) => {
  using device = openTestDevice();
  const options = { ...BUFFER, exportable: true, dedicated: true, hostAccess: 'random' } as const;
  const buffer = new Allocator(device).createBuffer(options);
  const view = new Uint32Array(buffer.map());
  view.set(NUMBERS);
  buffer.flush();

  lend(buffer, compiled('vulkan', 'import', skip));
  buffer.invalidate();
  expect(view).toEqual(SQUARES);
});

test('the example: Node and a C program take turns through semaphores', async ({ skip }) => {
  using device = openTestDevice();
  skip(!device.profile.semaphores.binary['opaque-fd'], `${device.profile.name} shares no binary semaphore`);
  const result = await runNode(example('vulkan/turns.mjs'), [compiled('vulkan', 'import', skip)]);
  expect(result).toMatchObject({ code: 0, stdout: '1 4 9 16 25 36 49 64 81 100\n' });
});

test('semaphores alone hold back a C program until our write, and our read until its shader', async ({ skip }) => {
  using device = openTestDevice();
  skip(!device.profile.name.includes('SwiftShader'), 'Only SwiftShader is known to let a wait precede its signal');
  const program = compiled('vulkan', 'import', skip);
  const buffer = new Allocator(device).createBuffer({ ...BUFFER, exportable: true });
  await buffer.write(new Uint32Array(NUMBERS.length));
  const [written, squared] = [1, 2].map(() => device.createSemaphore({ exportable: true }));
  const lent = [buffer, written, squared].map((each) => each.export());
  const reading = buffer.read({ waitSemaphores: [squared] });
  const child = spawn(program, [JSON.stringify(lent[0].descriptor), '--semaphores'], {
    stdio: ['ignore', 'pipe', 'inherit', ...lent.map(({ handle }) => handle.value)],
  });
  const exited = once(child, 'exit');
  for (const exported of lent) exported.dispose();

  await once(child.stdout, 'data');
  await buffer.write(NUMBERS, { signalSemaphores: [written] });
  expect(new Uint32Array((await reading).buffer)).toEqual(SQUARES);
  expect(await exited).toEqual([0, null]);
});

test('a C program can tell from the descriptor that memory is of another device', ({ skip }) => {
  const program = compiled('vulkan', 'import', skip);
  using device = openTestDevice();
  const buffer = new Allocator(device).createBuffer({ ...BUFFER, exportable: true });
  const deviceUUID = 'ffffffff-ffff-ffff-ffff-ffffffffffff';
  expect(() => lend(buffer, program, { deviceUUID })).toThrow(/No Vulkan device has the descriptor's deviceUUID/);
});

test('the example: Node imports the buffer of a C program that has closed its device', ({ skip }) => {
  const output = execFileSync(compiled('vulkan', 'export', skip), [process.execPath, example('inherit/child.mjs')]);
  expect(String(output)).toBe('The child reads: Written by a Vulkan program in C\n');
});
