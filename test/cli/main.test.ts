import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { cpSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { text } from 'node:stream/consumers';
import { expect, test } from 'vitest';

import { CLI, folder, ROOT, save, vkmem } from './command.js';

const COMMANDS = ['info', 'selftest', 'validate', 'map'];

test('--help lists the commands', () => {
  const { code, stdout, stderr } = vkmem(['--help']);
  expect({ code, stderr }).toEqual({ code: 0, stderr: '' });
  for (const command of COMMANDS) expect(stdout).toContain(`\n  ${command} `);
});

test.each(COMMANDS)('%s --help gives options that the manual describes too', (command) => {
  const { code, stdout } = vkmem([command, '--help']);
  expect(code).toBe(0);
  expect(stdout).toMatch(new RegExp(`^Usage: vkmem ${command} `));
  const sections = readFileSync(join(ROOT, 'docs/command.md'), 'utf8').split('\n## ');
  const section = sections.find((each) => each.startsWith(`\`vkmem ${command}\``));
  for (const [option] of stdout.matchAll(/--[a-z-]+/g)) expect(section).toContain(option);
});

test("--version gives the package's", () => {
  const { version } = JSON.parse(readFileSync(join(ROOT, 'package.json'), 'utf8')) as { version: string };
  expect(vkmem(['--version'])).toEqual({ code: 0, stdout: `${version}\n`, stderr: '' });
  expect(JSON.parse(vkmem(['--json', '-v']).stdout)).toEqual({ version });
});

test('--json may come before the command', () => {
  const { stdout } = vkmem(['--json', 'validate', '-'], { input: '{"allocationSize": 1}' });
  expect(JSON.parse(stdout)).toMatchObject({ valid: true });
});

test.each([
  [[], 'Expected a command'],
  [['--gpu'], "Expected a command, found '--gpu'"],
  [['selftset'], "did you mean 'selftest'?"],
  [['selftest', '--requiregpu'], "did you mean '--require-gpu'?"],
  [['selftest', '--timeout', 'soon'], "for --timeout, received 'soon'"],
  [['selftest', '--junit'], 'argument missing'],
  [['selftest', '--device='], 'has an empty value'],
  [['validate'], 'FILE is missing'],
  [['validate', 'a', 'b'], "Unexpected argument 'b'"],
  [['map', 'a', '-o', 'b', '--output', 'c'], "'--output' is given twice"],
  [['\x1b[2J'], "Unknown command '\\u001b[2J'"],
])('%j is a wrong call', (args, message) => {
  const { code, stdout, stderr } = vkmem(args);
  expect({ code, stdout }).toEqual({ code: 2, stdout: '' });
  expect(stderr).toContain(message);
});

test('a reader that has gone changes neither the verdict nor stderr', async () => {
  const child = spawn(process.execPath, [CLI, 'validate', '-']);
  child.stdout.destroy();
  child.stdin.end('{"allocationSize": 1}');
  expect(await Promise.all([text(child.stderr), once(child, 'exit')])).toEqual(['', [0, null]]);
});

test('without the addon, validate and map work, and the others say what is missing', () => {
  for (const part of ['dist', 'package.json'])
    cpSync(join(ROOT, part), join(folder, 'bare', part), { recursive: true });
  const cli = join(folder, 'bare/dist/cli.js');
  const dump = { General: { GPU: 'none' }, MemoryInfo: {}, DefaultPools: {} };
  expect(vkmem(['validate', save('info.json', { allocationSize: 1 })], { cli }).code).toBe(0);
  expect(vkmem(['map', save('dump.json', dump)], { cli }).stdout).toContain('</svg>');
  for (const command of ['info', 'selftest']) {
    const { code, stderr } = vkmem([command], { cli });
    expect(code).toBe(1);
    expect(stderr).toContain('addon cannot be loaded');
  }
});
