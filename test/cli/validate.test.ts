import { spawn } from 'node:child_process';
import { once } from 'node:events';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';

import { validateOnAnyDevice } from '../../lib/cli/validate/any-device.js';
import { validateAllocateInfo, type MemoryAllocateInfo } from '../../lib/validate/index.js';
import { CLI, save, vkmem } from './command.js';
import { DESCRIPTOR, LARGE, SMALL } from './profiles.js';

const MiB = 2 ** 20;
const small = ['--profile', save('small.json', SMALL)];
const both = ['--profile', save('both.json', [SMALL, LARGE])];

/** It breaks one rule on every device: its device mask is 0. */
const PASTED = `{
  "sType": "VK_STRUCTURE_TYPE_MEMORY_ALLOCATE_INFO",
  "allocationSize": "0x10000",
  "memoryTypeIndex": 0,
  "pNext": {
    "sType": "VK_STRUCTURE_TYPE_EXPORT_MEMORY_ALLOCATE_INFO",
    "handleTypes": "VK_EXTERNAL_MEMORY_HANDLE_TYPE_OPAQUE_FD_BIT",
    "pNext": { "sType": "VkMemoryAllocateFlagsInfo", "flags": "vk_memory_allocate_device_mask_bit", "pNext": null }
  }
}
`;
const EMPTY_MASK = 'VUID-VkMemoryAllocateFlagsInfo-deviceMask-00676';

interface Entry {
  vuid: string;
  device: string | null;
  needs?: string;
}

function verdict(info: unknown, args: string[]) {
  const input = Buffer.isBuffer(info) || typeof info === 'string' ? info : JSON.stringify(info);
  const { code, stdout, stderr } = vkmem(['validate', '-', '--json', ...args], { input });
  expect(stderr).toBe('');
  return { code, ...(JSON.parse(stdout) as { violations: Entry[]; unchecked: Entry[] }) };
}

test('reports a violation with its path and rule, and what it could not check', () => {
  const { code, stdout, stderr } = vkmem(['validate', save('pasted.json', PASTED), ...small]);
  expect({ code, stderr }).toEqual({ code: 1, stderr: '' });
  expect(stdout).toMatch(/^pasted.json on Small device: 1 violation, \d rules? not checked\n/);
  expect(stdout).toMatch(new RegExp(`\n  pNext\\[1\\].deviceMask is 0 .*\n    ${EMPTY_MASK}\n`));
  expect(stdout).toMatch(/Not checked without allocationCount in --facts:\n {2}VUID-\S+04101 +\w/);
});

test('passes a request whose rules all hold', () => {
  const facts = ['--facts', save('count.json', { allocationCount: 7 })];
  expect(vkmem(['validate', save('plain.json', { allocationSize: 1 }), ...small, ...facts])).toEqual({
    code: 0,
    stdout: 'plain.json on Small device: no violation found\n',
    stderr: '',
  });
});

test.each([
  ['UTF-8 with a mark', Buffer.from(`\ufeff${PASTED}`)],
  ["PowerShell's UTF-16 with CRLF", Buffer.from(`\ufeff${PASTED.replaceAll('\n', '\r\n')}`, 'utf16le')],
])('reads a request and a profile saved as %s', (name, bytes) => {
  const profile = Buffer.from(`\ufeff${JSON.stringify([SMALL])}\r\n`, name.includes('16') ? 'utf16le' : 'utf8');
  expect(verdict(bytes, ['--profile', save('wide.json', profile)])).toMatchObject({
    code: 1,
    valid: false,
    violations: [{ vuid: EMPTY_MASK, path: 'pNext[1].deviceMask', device: SMALL.name }],
  });
});

test('rounds no 64-bit number', () => {
  const info = '{"allocationSize": 1, "pNext": {"sType": 1000257003, "opaqueCaptureAddress": 18446744073709551613}}';
  expect(JSON.stringify(verdict(info, []).violations)).toContain('0xfffffffffffffffd');
});

test.each([
  ['VkImportMemoryFdInfoKHR', 'opaque-fd', { fd: -1 }, '00670'],
  ['VkImportMemoryFdInfoKHR', 'dma-buf', { fd: '-1' }, '00670'],
  ['VkImportMemoryWin32HandleInfoKHR', 'opaque-win32', { handle: 'INVALID_HANDLE_VALUE' }, '00661'],
])('%s of %s with %j breaks a rule, unless handleType is 0', (sType, handleType, members, rule) => {
  const judge = (type: unknown) => verdict({ allocationSize: 1, pNext: { sType, handleType: type, ...members } }, []);
  expect(judge(0)).toMatchObject({ code: 0, violations: [] });
  expect(judge(handleType)).toMatchObject({ code: 1, violations: [{ vuid: expect.stringContaining(rule) }] });
});

test('prints a warning, which does not fail the command', () => {
  const profile = { ...LARGE, limits: { ...LARGE.limits, maxMemoryAllocationSize: 4096 } };
  const args = ['--profile', save('limited.json', profile)];
  const { code, stdout } = vkmem(['validate', save('big.json', { allocationSize: 4097 }), ...args]);
  expect(code).toBe(0);
  expect(stdout).toMatch(/no violation found, 1 warning.*\n\n {2}Warning: allocationSize is 4097, above/);
  expect(verdict({ allocationSize: 4097 }, args)).toMatchObject({
    warnings: [{ path: 'allocationSize', device: LARGE.name }],
  });
});

test.each([
  ['vulkaninfo', { $schema: 'https://schema.khronos.org/vulkan/profiles-0.8-latest.json', capabilities: {} }],
  ['a tool whose version is 1', { version: 1, devices: [] }],
  ['a tool whose version is 3', { version: 3, devices: [] }],
])('says that the JSON of %s is no profile, and how to make one', (_, json) => {
  const { code, stderr } = vkmem(['validate', save('plain.json', {}), '--profile', save('other.json', json)]);
  expect(code).toBe(2);
  expect(stderr).toMatch(/^vkmem: other.json: This is no vkmem profile.*"vkmem info --json"/);
});

describe('a list of profiles', () => {
  const info = { allocationSize: 2 ** 31 };

  test('is checked device by device', () => {
    expect(verdict(info, both)).toMatchObject({
      code: 1,
      devices: [SMALL.name, LARGE.name],
      violations: [{ vuid: 'VUID-vkAllocateMemory-pAllocateInfo-01713', device: SMALL.name }],
    });
  });

  test.each(['1', '4090', 'LARGE', LARGE.deviceUUID.toUpperCase()])('is narrowed by --device %s', (device) => {
    expect(verdict(info, [...both, '--device', device])).toMatchObject({ code: 0, devices: [LARGE.name] });
  });
});

test('compares an import with its descriptor', () => {
  const info = { allocationSize: 8192, pNext: { sType: 'VkImportMemoryFdInfoKHR', handleType: 'opaque-fd', fd: 5 } };
  const rule = { vuid: 'VUID-VkMemoryAllocateInfo-allocationSize-01742' };
  expect(verdict(info, small)).toMatchObject({
    code: 0,
    unchecked: expect.arrayContaining([{ ...rule, needs: 'descriptor', device: SMALL.name }]) as unknown,
  });
  for (const facts of [DESCRIPTOR, { descriptor: DESCRIPTOR }]) {
    expect(verdict(info, [...small, '--facts', save('facts.json', facts)])).toMatchObject({
      code: 1,
      violations: [rule],
    });
  }
});

describe('without a profile', () => {
  test('what is wrong on every device fails, and what depends on the device is unchecked', () => {
    const { code, violations, unchecked } = verdict(PASTED, []);
    expect({ code, violations }).toMatchObject({ code: 1, violations: [{ vuid: EMPTY_MASK, device: null }] });
    expect(
      unchecked
        .filter(({ needs }) => needs === 'profile')
        .map(({ vuid }) => vuid.slice(-5))
        .sort(),
    ).toEqual(['00639', '00656', '01713', '01872', '02790', '10976']);
  });

  test('no violation is false on a device, and none of a device passes in silence', () => {
    const some = <Value>(...values: Value[]) => fc.constantFrom(...values);
    const types = some(0, 1, 2, 3, 0x80, 0x200, 0x400, 0x2000);
    const structure = fc.oneof(
      fc.record({ sType: some('VkMemoryAllocateFlagsInfo'), flags: fc.nat(8), deviceMask: fc.nat(3) }),
      fc.record({ sType: some('VkExportMemoryAllocateInfo'), handleTypes: types }),
      fc.record({ sType: some('VkImportMemoryFdInfoKHR', 'VkImportMemoryWin32HandleInfoKHR'), handleType: types }),
      fc.record({ sType: some('VkImportMemoryHostPointerInfoEXT'), handleType: types, pHostPointer: some(8n, 4096n) }),
      fc.record({ sType: some('VkMemoryDedicatedAllocateInfo'), image: some(0n, 1n), buffer: some(0n, 2n) }),
      fc.record({ sType: some('VkImportScreenBufferInfoQNX'), buffer: some(0n, 1n) }),
      fc.record({ sType: some('VkMemoryPriorityAllocateInfoEXT'), priority: some(0.5, 2) }),
      fc.record({ sType: some('VkMemoryOpaqueCaptureAddressAllocateInfo'), opaqueCaptureAddress: some(0n, 1n) }),
    );
    const request = fc.record({
      allocationSize: some(0, 100, 4096, 2 ** 32),
      memoryTypeIndex: some(0, 0, 1, 2, 32),
      pNext: fc.array(structure, { maxLength: 3 }),
    }) as fc.Arbitrary<MemoryAllocateInfo>;
    const vuids = (entries: readonly { vuid: string }[]) => entries.map(({ vuid }) => vuid);
    fc.assert(
      fc.property(request, some({}, { descriptor: DESCRIPTOR, allocationCount: 4096 }), (info, facts) => {
        const anywhere = validateOnAnyDevice(info, facts);
        for (const profile of [SMALL, LARGE]) {
          const here = vuids(validateAllocateInfo(info, { ...facts, profile }).violations);
          expect(here).toEqual(expect.arrayContaining(vuids(anywhere.violations)));
          expect(vuids([...anywhere.violations, ...anywhere.unchecked])).toEqual(expect.arrayContaining(here));
        }
      }),
      { seed: 8, numRuns: 300 },
    );
  });
});

describe('bad input', () => {
  const good = save('good.json', { allocationSize: 1 });

  test.each([
    [[save('comma.json', '{\r\n  "allocationSize": 1\r\n  "pNext": null\r\n}')], 'comma.json: line 3, column 3: '],
    [[save('typo.json', { allocationsize: 1 })], /typo.json: .*did you mean 'allocationSize'/],
    [[save('unsafe.json', '{"allocationSize": 9007199254740993}')], /unsafe.json: .*received 9007199254740993/],
    [
      [save('deep.json', '{"pNext":'.repeat(1e5))],
      'deep.json: line 1, column 901: nested deeper than the limit of 100',
    ],
    [[save('latin.json', Buffer.from('["é"]', 'latin1'))], 'latin.json: line 1, column 3: these bytes are not UTF-8'],
    [[save('empty.json', '')], 'empty.json is empty'],
    [['absent.json'], 'Cannot read absent.json'],
    [['.'], 'Cannot read .'],
    [[good, '--profile', save('later.json', { ...SMALL, version: 2 })], 'later.json: The profile has version 2'],
    [[good, '--profile', save('none.json', [])], 'none.json: The list has no profile'],
    [[good, '--facts', save('wrong.json', { payload: { sise: 1 } })], /wrong.json: .*did you mean 'size'/],
    [[good, ...both, '--device', '2'], '0: Small device\n  1: Large 4090'],
    [[good, '--device', '0'], '--profile, which is missing'],
    [['-', '--profile', '-'], 'Only one of the files'],
  ])('%j is a wrong call', (args, message) => {
    const { code, stdout, stderr } = vkmem(['validate', ...args]);
    expect({ code, stdout }).toEqual({ code: 2, stdout: '' });
    expect(stderr).toMatch(message);
  });

  test('a file may have 16 MiB and no more', () => {
    const padded = (size: number) => save('padded.json', '{"allocationSize": 1}'.padEnd(size));
    expect(vkmem(['validate', padded(16 * MiB)]).code).toBe(0);
    expect(vkmem(['validate', padded(16 * MiB + 1)])).toMatchObject({
      code: 2,
      stderr: 'vkmem: padded.json is larger than the limit of 16 MiB\n',
    });
  });

  test('too much standard input is refused without waiting for its end', async () => {
    const child = spawn(process.execPath, [CLI, 'validate', '-'], { stdio: ['pipe', 'ignore', 'ignore'] });
    child.stdin.on('error', () => undefined).write(Buffer.alloc(17 * MiB, ' '));
    expect(await once(child, 'exit')).toEqual([2, null]);
  });
});
