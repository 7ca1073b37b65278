import { execFileSync } from 'node:child_process';
import { expect, test } from 'vitest';
import { Allocator } from '../../lib/index.js';
import { openTestDevice } from '../support/device.mjs';
import { runNode } from '../support/peer.mjs';
import { example } from './examples.mjs';

test('the example: a child reads and writes a buffer that it inherited', async () => {
  expect(await runNode(example('inherit/parent.mjs'))).toMatchObject({
    code: 0,
    stdout: 'The child reads: Written by the parent\nThe parent reads: WRITTEN BY THE PARENT\n',
  });
});

test('a child inherits no handle but those that it is given', () => {
  const fdsOfChild = (...given) =>
    String(execFileSync('ls', ['/proc/self/fd'], { stdio: ['ignore', 'pipe', 'inherit', ...given] })).match(/\d+/g);
  using device = openTestDevice();
  const before = fdsOfChild().length;

  const buffer = new Allocator(device).createBuffer({ size: 64, usage: ['storage-buffer'], exportable: true });
  using exported = buffer.export();
  using _copy = exported.handle.duplicate();
  device.importBuffer(exported);
  expect(fdsOfChild()).toHaveLength(before);
  expect(fdsOfChild(exported.handle.value)).toHaveLength(before + 1);
});
