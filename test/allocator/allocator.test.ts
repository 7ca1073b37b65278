import { afterAll, beforeEach, describe, expect, test } from 'vitest';
import { ALLOCATION_KEYS } from '../../lib/allocator/options.js';
import { Allocator } from '../../lib/index.js';
import { openTestDevice } from '../support/device.mjs';
import { errorOf, pattern, storage, texture } from './support.mjs';

const device = openTestDevice();
afterAll(() => device.dispose());
let allocator;
beforeEach(() => {
  allocator = new Allocator(device);
  return () => allocator.dispose();
});

test('packs buffers and images into one block, each with its own contents', async () => {
  const resources = [allocator.createBuffer(storage(1024)), allocator.createImage(texture(16))];
  resources.push(allocator.createBuffer(storage(1024)));
  for (const [seed, resource] of resources.entries()) await resource.write(pattern(seed, 1024));
  for (const [seed, resource] of resources.entries()) expect(await resource.read()).toEqual(pattern(seed, 1024));
  expect(resources[2].memory).toBe(resources[0].memory);
});

test('refuses map() without hostAccess, even where the host could see the memory', () => {
  expect(errorOf(() => allocator.createBuffer(storage(16)).map()).code).toBe('ERR_NOT_MAPPABLE');
  for (const hostAccess of ['sequential-write', 'random']) {
    expect(allocator.createBuffer(storage(16, { hostAccess })).map().byteLength).toBe(16);
  }
});

test.each([undefined, false])('exportable gives memory that holds nothing else (dedicated: %s)', async (dedicated) => {
  allocator.createBuffer(storage(64));
  const buffer = allocator.createBuffer(storage(4096, { exportable: true, dedicated }));
  await buffer.write(pattern(3, 4096));
  using exported = buffer.export();
  const { size, requiresDedicatedAllocation } = buffer.memoryRequirements;
  expect(exported.descriptor).toMatchObject({
    allocationSize: size,
    offset: 0,
    dedicated: dedicated === undefined || requiresDedicatedAllocation,
  });
  using imported = device.importBuffer(exported);
  expect(await imported.read()).toEqual(pattern(3, 4096));
});

describe('an allocation', () => {
  const unbound = (size) => device.createBuffer({ size, usage: ['transfer-src', 'transfer-dst'] });

  test('can be aliased by two resources, which end with it', async () => {
    const [whole, half] = [unbound(2048), unbound(1024)];
    allocator.allocate({ size: 100 });
    const allocation = allocator.allocate({ ...whole.memoryRequirements, hostAccess: 'random' });
    whole.bind(allocation);
    half.bind(allocation, 1024);
    await half.write(pattern(5, 1024));
    const window = whole.map(1024);
    whole.invalidate();
    expect(new Uint8Array(window)).toEqual(pattern(5, 1024));
    allocation.dispose();
    expect([whole.disposed, half.disposed, window.byteLength]).toEqual([true, true, 0]);
  });

  test('outlives what is bound to it, holds it within its bounds and passes on its hostAccess', () => {
    using buffer = unbound(1024);
    const allocation = allocator.allocate(buffer.memoryRequirements);
    expect(() => buffer.bind(allocation, 256)).toThrow(/requires \d+ bytes from offset 256/);
    buffer.bind(allocation);
    expect(errorOf(() => buffer.map()).code).toBe('ERR_NOT_MAPPABLE');
    buffer.dispose();
    expect(allocator.stats().total.allocationCount).toBe(1);
  });

  test('takes no resource of another device', () => {
    using other = openTestDevice();
    const allocation = allocator.allocate({ size: 4096 });
    expect(errorOf(() => other.createBuffer(storage(16)).bind(allocation)).code).toBe('ERR_WRONG_DEVICE');
  });

  test('of a pool heeds options that are not enumerable, and checks plain ones', () => {
    const pool = allocator.createPool({ sample: storage(1) });
    for (const key of ALLOCATION_KEYS) {
      expect(() => pool.allocate(Object.defineProperty({ size: 1 }, key, { value: Symbol() }))).toThrow(`for ${key}`);
    }
    expect(() => pool.allocate({ size: 1, align: 4 })).toThrow(/did you mean 'alignment'/);
    pool.allocate({ size: 1 });
    for (const wrong of [0, -4, 1.5, NaN, '4', null]) {
      expect(() => pool.allocate({ size: wrong })).toThrow('for size');
      expect(() => pool.allocate({ size: 4, alignment: wrong })).toThrow('for alignment');
    }
    expect(() => pool.allocate({ size: 4, alignment: 3 })).toThrow('a power of two');
    expect(pool.allocate({ size: 4n, alignment: 512n }).size).toBe(4);
    expect(() => pool.allocate(null)).toThrow(/an object for options/);
  });

  test('disposed twice does not free its successor', () => {
    const first = allocator.allocate({ size: 64 });
    first.dispose();
    const second = allocator.allocate({ size: 64 });
    first.dispose();
    expect([second.size, allocator.stats().total.allocationCount]).toEqual([64, 1]);
    expect(errorOf(() => first.offset).code).toBe('ERR_DISPOSED');
  });
});

describe('ownership', () => {
  test.each(['pool', 'allocator', 'device'])('disposing the %s ends all that it owns', async (owner) => {
    using device = openTestDevice();
    const allocator = new Allocator(device);
    const pool = allocator.createPool({ sample: storage(1, { hostAccess: 'random' }) });
    const owned = [
      pool.createBuffer(storage(8)),
      pool.createBuffer(storage(8, { dedicated: true })),
      pool.allocate({ size: 8 }),
    ];
    const window = owned[0].map();
    ({ pool, allocator, device })[owner][Symbol.dispose]();

    expect([pool, ...owned].map(({ disposed }) => disposed)).not.toContain(false);
    expect(window.byteLength).toBe(0);
    if (owner !== 'device') expect(device.usage().allocationCount).toBe(0);
    const calls = [() => pool.allocate({ size: 1 }), () => pool.createBuffer(storage(1)), () => pool.stats()];
    if (owner === 'pool') {
      expect(allocator.stats().pools).toEqual([]);
    } else {
      calls.push(
        () => allocator.createImage(texture(1)),
        () => allocator.createPool({ memoryTypeIndex: 0 }),
      );
      calls.push(
        () => allocator.stats(),
        () => allocator.budget(),
        () => allocator.dump(),
      );
      await expect(allocator.defragment()).rejects.toMatchObject({ code: 'ERR_DISPOSED' });
    }
    for (const call of calls) expect(errorOf(call).code).toBe('ERR_DISPOSED');
    for (const each of [...owned, pool, allocator]) each.dispose();
  });

  test.each(['allocate', 'createBuffer', 'createPool'])('a getter that disposes the allocator stops %s', (method) => {
    const { allocationCount } = device.usage();
    const options = {
      allocate: { size: 1 },
      createBuffer: storage(1),
      createPool: { memoryTypeIndex: 0, minBlocks: 1 },
    }[method];
    Object.defineProperty(options, 'name', { get: () => allocator.dispose() });
    expect(errorOf(() => allocator[method](options)).code).toBe('ERR_DISPOSED');
    expect(device.usage().allocationCount).toBe(allocationCount);
  });
});

test.each([
  ['allocate', undefined, TypeError, /an object for options/],
  ['allocate', { size: 0 }, RangeError, /for size/],
  ['allocate', { size: 1.5 }, RangeError, /for size/],
  ['allocate', { size: 2n ** 53n }, RangeError, /for size/],
  ['allocate', { size: 1, alignment: 48 }, RangeError, /a power of two for alignment/],
  ['allocate', { size: 1, alignment: 0 }, RangeError, /for alignment/],
  ['allocate', { size: 1, memoryTypeBits: -1 }, RangeError, /for memoryTypeBits/],
  ['allocate', { size: 1, requiresDedicatedAllocation: true }, Error, /use createBuffer/],
  ['allocate', { size: Number.MAX_SAFE_INTEGER }, Error, /9007199254740991 bytes/],
  ['createBuffer', storage(1, { hostAcess: 'random' }), TypeError, /did you mean 'hostAccess'/],
  ['createBuffer', storage(1, { hostAccess: 'sequential' }), TypeError, /did you mean 'sequential-write'/],
  ['createBuffer', storage(1, { prefer: true }), TypeError, /for prefer/],
  ['createBuffer', storage(1, { exportable: 'opaque-fd' }), TypeError, /for exportable/],
  ['createBuffer', storage(1, { required: 1 << 30 }), RangeError, /known bits for required/],
  ['createBuffer', storage(1, { dedicated: 1 }), TypeError, /for dedicated/],
  ['createBuffer', storage(1, { priority: NaN }), RangeError, /from 0 to 1 for priority/],
  ['createImage', texture(1, { name: 7 }), TypeError, /for name/],
  ['createPool', {}, TypeError, /received neither/],
  ['createPool', { memoryTypeIndex: 0, sample: storage(1) }, TypeError, /received both/],
  ['createPool', { memoryTypeIndex: 32 }, RangeError, /for memoryTypeIndex/],
  ['createPool', { memoryTypeIndex: 0, minBlocks: 2, maxBlocks: 1 }, RangeError, /for minBlocks/],
  ['createPool', { memoryTypeIndex: 0, blockSize: 0 }, RangeError, /for blockSize/],
  ['createPool', { memoryTypeIndex: 0, algorithm: 'buddy' }, TypeError, /in algorithm/],
])('%s refuses bad options (%#)', (method, options, kind, message) => {
  const error = errorOf(() => allocator[method](options));
  expect(error).toBeInstanceOf(kind);
  expect(error.message).toMatch(message);
  expect(allocator.stats()).toMatchObject({ total: { blockCount: 0 }, pools: [] });
});

test('the constructor and defragment() refuse bad arguments', async () => {
  expect(() => new Allocator(device.profile)).toThrow(/a Device for device/);
  expect(() => new Allocator(device, { withinBudget: 1 })).toThrow(/for withinBudget/);
  await expect(allocator.defragment({ maxBytes: -1 })).rejects.toThrow(/for maxBytes/);
});
