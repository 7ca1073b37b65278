// The test driver is compiled against the official headers, so it reads a chain as any driver would.
import { describe, expect, test } from 'vitest';
import { openDevice } from '../../lib/index.js';
import { chainLayouts } from '../../lib/vk/generated/structures.js';
import { hasTestDriver, TestDriver } from '../support/test-driver.mjs';
import { SAMPLES } from './samples.js';

const EXTENSIONS = Object.values(chainLayouts)
  .map(({ providedBy }) => providedBy)
  .filter((name) => !name.startsWith('VK_VERSION'));

function open(options) {
  const extensions = Object.fromEntries([...EXTENSIONS, 'VK_EXT_queue_family_foreign'].map((name) => [name, true]));
  const driver = new TestDriver({ extensions, pretendImports: true, ...options });
  return { driver, device: openDevice({ library: driver.library, validate: options?.handleTypes !== undefined }) };
}

function deliver(...chains) {
  const { driver, device } = open();
  for (const pNext of chains)
    device.allocateMemory({ allocationSize: 2 ** 32 + 1, memoryTypeIndex: 2, pNext }).dispose();
  device.dispose();
  return driver.allocations;
}

test('there is a sample of each structure, with every member', () => {
  expect(SAMPLES.map(({ given }) => [given.sType, Object.keys(given).slice(1)])).toEqual(
    Object.entries(chainLayouts).map(([name, { members }]) => [name, Object.keys(members)]),
  );
});

describe.skipIf(!hasTestDriver)('the test driver reads back', () => {
  test.each(SAMPLES)('$given.sType', ({ given, received }) => {
    expect(deliver([given])).toEqual([{ allocationSize: 2 ** 32 + 1, memoryTypeIndex: 2, pNext: [received] }]);
  });

  test('all of them in one chain, in the order given', () => {
    const samples = SAMPLES.toReversed();
    expect(deliver(samples.map(({ given }) => given))[0].pNext).toEqual(samples.map(({ received }) => received));
  });

  test('zero for a member that is left out, whatever the call before left there', () => {
    const [, bare, none] = deliver(
      SAMPLES.map(({ given }) => given),
      SAMPLES.map(({ given }) => ({ sType: given.sType })),
      undefined,
    );
    const values = bare.pNext.flatMap((link) => Object.values(link).slice(1));
    expect(values).toHaveLength(SAMPLES.flatMap(({ given }) => Object.keys(given).slice(1)).length);
    // Only dwAccess has another default, since a handle with no rights is of no use.
    expect(values.filter(Boolean)).toEqual([0x10000000, 0x80000001]);
    expect(none.pNext).toEqual([]);
  });

  test('the raw values of objects, and a duplicate of an fd', () => {
    const { driver, device } = open();
    using _device = device;
    const buffer = device.createBuffer({ size: 256, usage: ['storage-buffer'] });
    using fd = device
      .allocateMemory({
        allocationSize: 256,
        pNext: [{ sType: 'VkExportMemoryAllocateInfo', handleTypes: ['dma-buf'] }],
      })
      .exportHandle();
    const pNext = [
      { sType: 'VkMemoryDedicatedAllocateInfo', buffer },
      { sType: 'VkImportMemoryFdInfoKHR', handleType: 'dma-buf', fd },
    ];
    device.allocateMemory({ allocationSize: 256, pNext });

    const [dedicated, imported] = driver.allocations.at(-1).pNext;
    expect(dedicated).toMatchObject({ buffer: buffer.handles.buffer, image: 0n });
    expect(imported.handleType).toBe(0x200);
    expect(imported.fd).toBeGreaterThan(2);
    expect(imported.fd).not.toBe(fd.value);
  });

  test.each([
    ['android-hardware-buffer', { sType: 'VkImportAndroidHardwareBufferInfoANDROID', buffer: 16n }],
    ['zircon-vmo', { sType: 'VkImportMemoryZirconHandleInfoFUCHSIA', handleType: 'zircon-vmo', handle: 5 }],
    ['mtlbuffer', { sType: 'VkImportMemoryMetalHandleInfoEXT', handleType: 'mtlbuffer', handle: 16n }],
  ])('a valid import of %s, past the rules', (type, link) => {
    const { driver, device } = open({ handleTypes: { [type]: {} } });
    using _device = device;
    expect(() => device.allocateMemory({ allocationSize: 4096, pNext: [link] }, { payload: { size: 1 } })).toThrow(
      'allocationSize is 4096',
    );
    expect(device.allocateMemory({ allocationSize: 4096, pNext: [link] }, { payload: { size: 4096 } }).imported).toBe(
      true,
    );
    expect(driver.allocations).toMatchObject([{ pNext: [{ sType: link.sType }] }]);
  });

  test('nothing of bad input, even with validate: false', () => {
    const { driver, device } = open();
    using _device = device;
    expect(() => device.allocateMemory({ allocationSize: 1.5 })).toThrow(RangeError);
    expect(() => device.allocateMemory({ allocationSize: 1, pNext: [{ sType: 'VkNone' }] })).toThrow(TypeError);
    expect(() => device.allocateMemory({ allocationSize: 1, pNext: Array(65).fill(SAMPLES[5].given) })).toThrow(
      RangeError,
    );
    expect(driver.allocations).toEqual([]);
  });
});
