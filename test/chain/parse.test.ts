import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { copyChain, parseAllocateInfo } from '../../lib/chain/parse.js';
import { chainLayouts } from '../../lib/vk/generated/structures.js';
import { SAMPLES, securityDescriptor } from './samples.js';

const parse = (...pNext) => parseAllocateInfo({ allocationSize: 1, pNext });
const attributes = (lpSecurityDescriptor) => ({
  sType: 'VkExportMemoryWin32HandleInfoKHR',
  pAttributes: { lpSecurityDescriptor },
});

describe('an unknown name is refused with the nearest', () => {
  test.each([
    [{ sType: 'VkExportMemoryAlocateInfo' }, "in pNext[0]; did you mean 'VkExportMemoryAllocateInfo'?"],
    [{ sType: 'VK_STRUCTURE_TYPE_IMPORT_MEMORY_FD_INFO_KHR' }, "did you mean 'VkImportMemoryFdInfoKHR'?"],
    [{ sType: 'constructor' }, "Unknown sType 'constructor'"],
    [{ sType: 'VkExportMemoryAllocateInfo', handleType: 1 }, "did you mean 'handleTypes'?"],
    [
      { sType: 'VkExportMemoryAllocateInfo', handleTypes: ['opaque_fd'] },
      "in pNext[0].handleTypes; did you mean 'opaque-fd'?",
    ],
    [{ sType: 'VkImportMemoryFdInfoKHR', handleType: 'dmabuf' }, "did you mean 'dma-buf'?"],
    [{ sType: 'VkMemoryAllocateFlagsInfo', flags: ['device-masks'] }, "did you mean 'device-mask'?"],
    [
      { sType: 'VkExportMemoryWin32HandleInfoNV', pAttributes: { inheritHandle: true } },
      "did you mean 'bInheritHandle'?",
    ],
  ])('%o', (link, message) => {
    expect(() => parse(link)).toThrow(TypeError);
    expect(() => parse(link)).toThrow(message);
  });

  test('in the head', () => {
    expect(() => parseAllocateInfo({ allocationSzie: 1 })).toThrow("did you mean 'allocationSize'?");
    expect(() => parseAllocateInfo({ sType: 'VkMemoryAllocInfo' })).toThrow("did you mean 'VkMemoryAllocateInfo'?");
  });
});

test('an exported Win32 handle can be read and written unless dwAccess says otherwise', () => {
  const sType = 'VkExportMemoryWin32HandleInfoKHR';
  expect(parse({ sType, name: 'frames' }).exportWin32.dwAccess).toBe(0x10000000);
  expect(parse({ sType: 'VkExportMemoryWin32HandleInfoNV' }).exportWin32NV.dwAccess).toBe(0x80000001);
  expect(parse({ sType, dwAccess: 0 }).exportWin32.dwAccess).toBe(0);
});

describe('numbers are never rounded', () => {
  const wrong = [NaN, Infinity, 0.5, -1, -1n, 2 ** 53, 2n ** 64n];
  test.each([
    ['allocationSize', (value) => ({ allocationSize: value })],
    ['memoryTypeIndex', (value) => ({ memoryTypeIndex: value })],
    ...[
      ['VkMemoryAllocateFlagsInfo', 'deviceMask'],
      ['VkImportMemoryFdInfoKHR', 'fd'],
      ['VkImportMemoryWin32HandleInfoKHR', 'handle'],
      ['VkExportMemoryWin32HandleInfoKHR', 'dwAccess'],
      ['VkImportMemoryZirconHandleInfoFUCHSIA', 'handle'],
      ['VkImportMemoryBufferCollectionFUCHSIA', 'index'],
    ].map(([sType, member]) => [`pNext[0].${member}`, (value) => ({ pNext: [{ sType, [member]: value }] })]),
  ])('%s', (path, make) => {
    // An fd is an int, and the rules judge a negative one.
    for (const value of wrong.filter((each) => !(path.endsWith('.fd') && [-1, -1n].includes(each)))) {
      expect(() => parseAllocateInfo(make(value))).toThrow(RangeError);
      expect(() => parseAllocateInfo(make(value))).toThrow(`for ${path},`);
    }
    expect(() => parseAllocateInfo(make('1'))).toThrow(TypeError);
  });

  test('nor cut to their member', () => {
    expect(() => parse({ sType: 'VkMemoryAllocateFlagsInfo', flags: 2 ** 32 })).toThrow(RangeError);
    expect(() => parse({ sType: 'VkImportMemoryFdInfoKHR', fd: 2 ** 31 })).toThrow(RangeError);
    expect(() => parse({ sType: 'VkMemoryPriorityAllocateInfoEXT', priority: NaN })).toThrow(RangeError);
    expect(() => parseAllocateInfo({ allocationSize: 2n ** 53n })).toThrow(RangeError);
    expect(parseAllocateInfo({ allocationSize: 2n ** 53n - 1n }).allocationSize).toBe(Number.MAX_SAFE_INTEGER);
  });
});

test.each([
  [{ sType: 'VkMemoryDedicatedAllocateInfo', buffer: 7 }, 'a DeviceBuffer or a bigint for pNext[0].buffer'],
  [{ sType: 'VkMemoryDedicatedAllocateInfo', image: {} }, 'a DeviceImage or a bigint for pNext[0].image'],
  [{ sType: 'VkImportMemoryFdInfoKHR', fd: { value: 3 } }, 'an ExternalHandle or a number for pNext[0].fd'],
  [{ sType: 'VkImportMemoryHostPointerInfoEXT', pHostPointer: 4096 }, 'a bigint for pNext[0].pHostPointer'],
  [{ sType: 'VkExportMemoryAllocateInfo', handleTypes: 'opaque-fd' }, 'an array of handle type names'],
  [{ sType: 'VkExportMemoryAllocateInfo', pNext: null }, 'a chain is one flat array'],
  [{ sType: 'VkMemoryAllocateInfo' }, 'a structure that extends VkMemoryAllocateInfo'],
  [{ handleTypes: [] }, 'a string for pNext[0].sType'],
  [null, 'an object for pNext[0]'],
])('%o is of the wrong type', (link, message) => {
  expect(() => parse(link)).toThrow(TypeError);
  expect(() => parse(link)).toThrow(message);
});

test('a chain longer than 64 is refused before any of it is read', () => {
  const link = { sType: 'VkExportMetalObjectCreateInfoEXT' };
  expect(parse(...Array(64).fill(link)).links).toHaveLength(64);
  for (const length of [65, 2 ** 32 - 1]) {
    const pNext = Object.defineProperty(new Array(length), 0, { get: () => expect.unreachable() });
    expect(() => parseAllocateInfo({ pNext })).toThrow(`at most 64 structures for pNext, received ${length}`);
  }
});

test('each property is read once', () => {
  const reads = [];
  const watch = (value, path) => {
    if (typeof value !== 'object' || value === null || ArrayBuffer.isView(value)) return value;
    const get = (target, key) => {
      // The length of a mask does no harm if it changes: each name is checked as it is read.
      if (key !== 'length' || path === '.pNext') reads.push(`${path}.${key}`);
      return watch(target[key], `${path}.${key}`);
    };
    return new Proxy(value, { get });
  };
  parseAllocateInfo(watch({ allocationSize: 1, pNext: SAMPLES.map(({ given }) => given) }, ''));
  expect(reads).toContain(`.pNext.${SAMPLES.length - 1}.priority`);
  expect(reads).toEqual([...new Set(reads)]);
});

test('any value is read or refused with a TypeError or RangeError', () => {
  const links = Object.entries(chainLayouts).map(([sType, { members }]) => {
    const values = Object.keys(members).map((name) => [name, fc.anything({ withBigInt: true, withTypedArray: true })]);
    return fc.record({ sType: fc.constant(sType), ...Object.fromEntries(values) }, { requiredKeys: ['sType'] });
  });
  const property = fc.property(fc.oneof(...links, fc.anything()), (link) => {
    try {
      return parse(link).links.length === 1;
    } catch (error) {
      return (error instanceof TypeError || error instanceof RangeError) && error.message.includes('pNext[0]');
    }
  });
  fc.assert(property, { seed: 1, numRuns: 1000 });
});

describe('Win32 data', () => {
  test.each(['a\0b', 'x'.repeat(32768)])('a name that C would cut short is refused', (name) => {
    expect(() => parse({ sType: 'VkImportMemoryWin32HandleInfoKHR', name })).toThrow(RangeError);
  });

  test.each([
    ['it has 19 bytes', (bytes) => bytes.subarray(0, 19)],
    ['its revision is 2', (bytes) => bytes.fill(2, 0, 1)],
    ['SE_SELF_RELATIVE is not set', (bytes) => bytes.fill(0, 3, 4)],
    ['its owner ends at byte 48 of 40', (bytes) => bytes.fill(5, 21, 22)],
    ['its DACL starts out of bounds', (bytes) => bytes.subarray(0, 39)],
    ['its DACL ends at byte 41 of 40', (bytes) => bytes.fill(9, 34, 35)],
  ])('a security descriptor is refused if %s', (fault, spoil) => {
    expect(() => parse(attributes(spoil(securityDescriptor())))).toThrow(fault);
  });
});

test('a copy of a chain reads as the original did, whatever becomes of that', () => {
  const bytes = securityDescriptor();
  const types = ['opaque-fd'];
  const buffer = { memoryRequirements: {} };
  const chain = [
    ...SAMPLES.map(({ given }) => given),
    attributes(bytes),
    { sType: 'VkExportMemoryAllocateInfo', handleTypes: types },
    { sType: 'VkMemoryDedicatedAllocateInfo', buffer },
  ];
  const members = (pNext) => parse(...pNext).links.map(({ at, ...rest }) => [at.structure.name, rest]);
  const before = members(chain);
  const copy = copyChain(chain);
  bytes.fill(0);
  types.pop();
  expect(members(copy)).toEqual(before);
  expect(copy.at(-1).buffer).toBe(buffer);
});
