// The JSON Lines are what gfxreconstruct 0.9.18 captured on lavapipe. The other forms are written from the source of
// api_dump and from the manual of gfxrecon-convert 1.0.
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';

import { decode } from '../../lib/cli/input/decode.js';
import { readCalls } from '../../lib/cli/validate/capture.js';
import { readRequest } from '../../lib/cli/validate/request.js';
import { save, vkmem } from './command.js';

const sample = (name) => readFileSync(join(import.meta.dirname, 'captures', name), 'utf8');
const [LINES, LOG] = [sample('gfxreconstruct-0.9.18.jsonl'), sample('api-dump.txt')];

const requestsIn = (content) =>
  readCalls(decode(Buffer.from(typeof content === 'string' ? content : JSON.stringify(content)))).map(({ info }) =>
    readRequest(info),
  );

/** The call in the log. */
const REQUEST = {
  sType: 'VkMemoryAllocateInfo',
  allocationSize: 8294400,
  memoryTypeIndex: 1,
  pNext: [
    { sType: 'VkMemoryDedicatedAllocateInfo', image: 0x12300000010n, buffer: 0n },
    { sType: 'VkMemoryAllocateFlagsInfo', flags: 9, deviceMask: 0 },
  ],
};

describe('gfxreconstruct', () => {
  const pAllocateInfo = {
    sType: 'VK_STRUCTURE_TYPE_MEMORY_ALLOCATE_INFO',
    allocationSize: 8294400,
    memoryTypeIndex: 1,
    pNext: {
      sType: 'VK_STRUCTURE_TYPE_MEMORY_DEDICATED_ALLOCATE_INFO',
      image: 0x12300000010,
      buffer: 0,
      pNext: { sType: 'VK_STRUCTURE_TYPE_MEMORY_ALLOCATE_FLAGS_INFO', flags: '0x00000009', deviceMask: 0, pNext: null },
    },
  };
  const args = { device: 3, pAllocateInfo, pAllocator: null, pMemory: 7 };
  const record = { index: 9, function: { name: 'vkAllocateMemory', thread: 1, return: 'VK_SUCCESS', args } };

  test.each([
    ['a record', record],
    ['a record with the comma that followed it', `${JSON.stringify(record, null, 2)},\n`],
    ['a whole capture', [{ header: {} }, { index: 1, function: { name: 'vkAllocateCommandBuffers', args } }, record]],
    ['the call', record.function],
    ['the arguments', args],
  ])('reads %s', (_, content) => {
    expect(requestsIn(content)).toEqual([REQUEST]);
  });

  test('judges each call of a capture, and says which are at fault', () => {
    const { code, stdout, stderr } = vkmem(['validate', save('capture.jsonl', LINES)]);
    expect(code).toBe(1);
    expect(stdout.match(/^capture.*|\d{5}$/gm)).toEqual([
      'capture.jsonl, index 39: 1 violation',
      '00676',
      'capture.jsonl, index 43: 1 violation',
      '00657',
      expect.stringMatching(/^capture.jsonl: 5 calls, 2 with violations, \d+ rules not checked/),
    ]);
    expect(stderr).toMatch(/warning: the capture has no value for handleType.* read as 0/);
  });
});

describe("api_dump's text", () => {
  test.each([
    ['a log', LOG],
    ['a log from Linux', LOG.replace(/= 0{16}/, '= 0').replace(/= 0+([\dA-F]{10,})/g, '= 0x$1')],
    ['a log with other line endings', LOG.replaceAll('\n', '\r\n')],
    ['a log that lost its indentation', LOG.replace(/^ +/gm, '')],
    ['a log from a web page', LOG.replaceAll(' ', '\u00a0')],
    ['a log in colour', LOG.replace(/^.+$/gm, '\x1b[32m$&\x1b[0m')],
    ['a log with no types', LOG.replace(/: +[\w* ]+ =/g, ':  =')],
    ['the argument alone', LOG.slice(LOG.lastIndexOf('    pAllocateInfo:'), LOG.indexOf('    pAllocator:'))],
  ])('reads %s', (_, content) => {
    expect(requestsIn(content)).toEqual([REQUEST]);
  });

  test("reads a log that has the program's own output in a code page, with a warning", () => {
    const { stdout, stderr } = vkmem(['validate', '-'], { input: Buffer.from(`Größe\n${LOG}`, 'latin1') });
    expect(stdout).toContain('line 15: 1 violation');
    expect(stderr).toMatch(/^vkmem: warning: .* not UTF-8/);
  });

  test('names the line of the call', () => {
    const { code, stdout } = vkmem(['validate', '-', '--json'], { input: LOG });
    expect(code).toBe(1);
    expect(JSON.parse(stdout).violations).toMatchObject([{ path: 'pNext[1].deviceMask', call: 'line 14' }]);
  });

  test.each([
    [
      LOG.slice(0, LOG.indexOf('VkMemoryAllocateFlagsInfo =')),
      'line 14: the structure that pNext points to is not shown',
    ],
    [LOG.slice(0, LOG.indexOf('memoryTypeIndex')), 'line 14: this call has no memoryTypeIndex'],
    [LOG.slice(0, LOG.indexOf('vkAllocateMemory')), 'no call of vkAllocateMemory'],
    [LOG.replace(/[\dA-F]{16}.*/g, 'address'), 'no_addr'],
  ])('refuses what does not show the whole call: %#', (content, message) => {
    expect(() => requestsIn(content)).toThrow(message);
  });
});

describe("api_dump's JSON", () => {
  const variables = (members) =>
    Object.entries(members).map(([name, value]) => {
      if (value === null) return { type: 'const void*', name, address: 'address' };
      if (typeof value === 'string') return { type: 'any', name, value };
      return { type: 'any*', name, address: '0x7ffc5d2b1a40', members: variables(value) };
    });
  const args = variables({
    device: '0x55d0c2a4',
    pAllocateInfo: {
      sType: 'VK_STRUCTURE_TYPE_MEMORY_ALLOCATE_INFO',
      pNext: {
        sType: 'VK_STRUCTURE_TYPE_MEMORY_DEDICATED_ALLOCATE_INFO',
        pNext: { sType: 'VK_STRUCTURE_TYPE_MEMORY_ALLOCATE_FLAGS_INFO', pNext: null, flags: '9', deviceMask: '0' },
        image: '0x12300000010',
        buffer: '0',
      },
      allocationSize: '8294400',
      memoryTypeIndex: '1',
    },
    pAllocator: null,
  });
  const call = {
    name: 'vkAllocateMemory',
    thread: 'Thread 0',
    returnType: 'VkResult',
    returnValue: 'VK_SUCCESS',
    args,
  };

  test.each([
    ['a log', [{ frameNumber: '0', apiCalls: [{ name: 'vkAllocateCommandBuffers', args }, call] }]],
    ['a call', call],
    ['the argument alone', args[1]],
  ])('reads %s', (_, content) => {
    expect(requestsIn(content)).toEqual([REQUEST]);
  });
});
