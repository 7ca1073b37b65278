import { expect, it } from 'vitest';
import { integer, options, show, uint64 } from '../../lib/base/arguments.js';
import { handleTypes } from '../../lib/vk/generated/enums.js';

it.each([NaN, 0.5, -1, 2 ** 53, Infinity, -1n, 2n ** 53n])('refuses %s as a size, and never rounds it', (value) => {
  expect(() => integer(value, 'size')).toThrow(
    Object.assign(new RangeError(`Expected an integer from 0 to 2^53 - 1 for size, received ${show(value)}`), {
      code: 'ERR_OUT_OF_RANGE',
    }),
  );
});

it.each(['1', null, undefined, true, [1]])('refuses %j as a size for its type', (value) => {
  expect(() => integer(value, 'size')).toThrow(TypeError);
});

it('takes bigints as sizes, and only bigints as addresses', () => {
  expect([integer(2n ** 40n, 'size'), integer(-0, 'size')]).toEqual([2 ** 40, 0]);
  expect(() => uint64(1, 'address')).toThrow(TypeError);
  expect(() => uint64(2n ** 64n, 'address')).toThrow(RangeError);
});

it.each([
  ['opaque_fd', 'opaque-fd'],
  ['dmabuf', 'dma-buf'],
  ['VK_EXTERNAL_MEMORY_HANDLE_TYPE_OPAQUE_WIN32_KMT_BIT', 'opaque-win32-kmt'],
  ['d3d12-resorce', 'd3d12-resource'],
])('answers %s with %s', (given, nearest) => {
  expect(() => handleTypes.parseMask([given], 'handleTypes')).toThrow(`did you mean '${nearest}'?`);
});

it('does not take what every object inherits for a name', () => {
  expect(() => handleTypes.parse('constructor', 'type')).toThrow(/Unknown handle type/);
});

it('names a misspelt option', () => {
  expect(() => options({ sixe: 1 }, 'options', ['usage', 'size'])).toThrow(
    "Unknown member 'sixe' in options; did you mean 'size'?",
  );
});

it.each([
  ['width', ['format', 'extent', 'usage']],
  ['timeout', ['signal', 'layout']],
  ['x', ['y', 'z']],
  ['transfer', ['transfer-src', 'transfer-dst']],
  ['bat', ['bit', 'but']],
])('lists what is allowed for %s, which is no near miss', (given, keys) => {
  expect(() => options({ [given]: 1 }, 'options', keys)).toThrow(
    `Unknown member '${given}' in options; expected one of '${keys.join("', '")}'`,
  );
});
