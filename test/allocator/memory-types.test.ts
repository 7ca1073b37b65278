import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { rankMemoryTypes } from '../../lib/allocator/memory-types.js';
import { deviceTypes, heapFlags, memoryProperties } from '../../lib/vk/generated/enums.js';
import { locate } from '../../scripts/setup/index.mjs';
import { capture } from '../../scripts/support/process.mjs';
import { hasTestDriver, LAYOUTS } from '../support/test-driver.mjs';
import { errorOf, GIB, MIB, onTestDriver, storage, texture } from './support.mjs';

const HOST_ACCESS = ['none', 'sequential-write', 'random'];
const PREFER = [undefined, 'device', 'host'];
/** Transfers alone, then each other usage of Vulkan 1.0. */
const USAGES = [1, 2, 4, 8, 16, 32, 64, 128, 256];
const combinations = (usages) =>
  usages.flatMap((usage) =>
    HOST_ACCESS.flatMap((hostAccess) => PREFER.map((prefer) => ({ usage, hostAccess, prefer }))),
  );

const typeOf = (resource) => resource.memory.memoryTypeIndex;
const [vma, headers] = [locate('vma'), locate('vulkan-headers')];

describe.skipIf(!vma || !headers || !hasTestDriver)('beside VMA 3.2.1', () => {
  let folder;
  beforeAll(() => {
    folder = mkdtempSync(join(tmpdir(), 'vkmem-'));
    const flags = ['-std=c++20', '-DNDEBUG', '-w', '-I', vma.include, '-I', headers.include];
    capture('c++', [...flags, join(import.meta.dirname, 'vma-choices.cc'), '-o', join(folder, 'choices')]);
  }, 120_000);
  afterAll(() => rmSync(folder, { recursive: true }));

  function askVma({ type, memoryHeaps, memoryTypes }, questions) {
    const input = [
      Number(deviceTypes.values[type] === 1),
      memoryHeaps.length,
      memoryHeaps.map(({ size, flags }) => [size, heapFlags.parseMask(flags, 'flags')]),
      memoryTypes.length,
      memoryTypes.map(({ heapIndex, propertyFlags }) => [
        heapIndex,
        memoryProperties.parseMask(propertyFlags, 'flags'),
      ]),
      questions.map((each) => [
        each.usage,
        HOST_ACCESS.indexOf(each.hostAccess),
        PREFER.indexOf(each.prefer),
        each.bits,
      ]),
    ];
    return capture(join(folder, 'choices'), [], { input: input.flat(2).join(' ') })
      .split('\n')
      .map(Number);
  }

  test.each(Object.keys(LAYOUTS))('%s: every usage, host access and preference picks the same type', (layout) => {
    const { device, allocator } = onTestDriver({ layout });
    const questions = combinations(USAGES).map((options) => {
      using buffer = allocator.createBuffer({ size: 256, ...options });
      return { ...options, bits: buffer.memoryRequirements.memoryTypeBits, type: typeOf(buffer) };
    });
    const theirs = askVma(device.profile, questions);
    expect(questions).toEqual(questions.map((question, index) => ({ ...question, type: theirs[index] })));
  });

  /** The reasons of docs/coming-from-vma.md. */
  function reasonFor({ memoryTypes, memoryHeaps }, { hostAccess }, ours, theirs) {
    const has = (index, flag) => memoryTypes[index].propertyFlags.includes(flag);
    const same = (flag) => has(ours, flag) === has(theirs, flag);
    if (has(theirs, 'protected') || has(theirs, 'lazily-allocated')) return 'on request';
    if (ours === -1) return undefined;
    if (memoryHeaps[memoryTypes[theirs].heapIndex].size <= 256 * MIB) return 'small BAR';
    if (hostAccess === 'random' && same('host-cached') && !same('device-local')) return 'ties';
    if (hostAccess === 'sequential-write' && !same('host-cached') && !same('device-local')) return 'ties';
  }

  test('where a resource allows only some types, each difference has a documented reason', () => {
    const reasons = new Set();
    for (const layout of Object.keys(LAYOUTS)) {
      const { device } = onTestDriver({ layout }).device.parts;
      const { profile } = device;
      const subsets = Array.from({ length: 2 ** profile.memoryTypes.length - 1 }, (_, index) => index + 1);
      const questions = subsets.flatMap((bits) => combinations([1, 32]).map((each) => ({ ...each, bits })));
      for (const [index, theirs] of askVma(profile, questions).entries()) {
        const { usage, bits, ...question } = questions[index];
        const [ours = -1] = rankMemoryTypes(device, bits, {
          ...question,
          required: 0,
          preferred: 0,
          deviceUse: usage > 3,
        });
        if (ours === theirs) continue;
        reasons.add(
          reasonFor(profile, question, ours, theirs) ?? JSON.stringify({ layout, bits, question, ours, theirs }),
        );
      }
    }
    expect([...reasons].sort()).toEqual(['on request', 'small BAR', 'ties']);
  });
});

describe.skipIf(!hasTestDriver)('choosing a memory type', () => {
  test('spends a small BAR heap only on what the host writes and the device uses', () => {
    const bar = 10;
    const layout = 'nvidia-gtx-1080-windows-bar';
    const { allocator, driver } = onTestDriver({ layout });
    expect(typeOf(allocator.createBuffer(storage(256, { hostAccess: 'sequential-write' })))).toBe(bar);
    expect(typeOf(allocator.createBuffer({ size: 256, usage: ['transfer-src'], hostAccess: 'sequential-write' }))).toBe(
      8,
    );
    driver.set({ heaps: LAYOUTS[layout].heaps.map((heap, index) => (index === 0 ? { ...heap, capacity: 0 } : heap)) });
    expect(LAYOUTS[layout].types[typeOf(allocator.createBuffer(storage(256)))].heapIndex).toBe(1);
  });

  test('falls back to the next type when a heap is full, and returns once there is room', () => {
    const heaps = [{ size: GIB, capacity: 20 * MIB, flags: ['device-local'] }, { size: GIB }];
    const { allocator } = onTestDriver({ heaps });
    const [first, second] = [0, 1].map(() => allocator.createBuffer(storage(16 * MIB)));
    expect([typeOf(first), typeOf(second)]).toEqual([0, 1]);
    first.dispose();
    expect(typeOf(allocator.createBuffer(storage(16 * MIB)))).toBe(0);
  });

  test('keeps to the types that can be exported', () => {
    const { allocator } = onTestDriver({ buffer: { externalMemoryTypeBits: 0b100 } });
    expect(typeOf(allocator.createBuffer(storage(256, { exportable: true })))).toBe(2);
    expect(typeOf(allocator.allocate({ size: 256, exportable: true }))).toBe(2);
    expect(allocator.createPool({ sample: storage(256), exportable: true }).memoryTypeIndex).toBe(2);
  });

  test('takes protected, lazily allocated and AMD device-coherent types only on request', () => {
    const flags = [['protected'], ['lazily-allocated'], ['device-coherent', 'device-uncached'], []];
    const types = flags.map((special) => ({ heapIndex: 0, propertyFlags: ['device-local', ...special] }));
    const { allocator } = onTestDriver({ types }, { features: { protectedMemory: true, deviceCoherentMemory: true } });
    const transient = texture(16, { usage: ['color-attachment', 'transient-attachment'] });
    expect(typeOf(allocator.allocate({ size: 1 }))).toBe(3);
    expect(typeOf(allocator.createImage(transient))).toBe(3);
    expect(typeOf(allocator.createBuffer(storage(1, { flags: ['protected'] })))).toBe(0);
    expect(typeOf(allocator.createImage({ ...transient, required: ['lazily-allocated'] }))).toBe(1);
    expect(typeOf(allocator.createBuffer(storage(1, { required: ['device-coherent'] })))).toBe(2);
  });

  test('says which types there are when none will do', () => {
    const { allocator, driver } = onTestDriver({ buffer: { memoryTypeBits: 1 } });
    const error = errorOf(() => allocator.createBuffer(storage(256, { hostAccess: 'random' })));
    expect(error.code).toBe('ERR_NO_MEMORY_TYPE');
    expect(error.message).toMatch(/hostAccess 'random'.*0 \['device-local'\]/);
    expect(driver.live.buffer).toBeUndefined();
  });

  test('gives the host a type that it can map in a device group', () => {
    const heaps = [{ size: GIB, flags: ['device-local', 'multi-instance'] }, { size: GIB }];
    const types = [
      { heapIndex: 0, propertyFlags: ['device-local', 'host-visible', 'host-coherent'] },
      { heapIndex: 1, propertyFlags: ['host-visible', 'host-coherent'] },
    ];
    const { allocator } = onTestDriver({ devices: [{}, {}], group: 0, heaps, types }, { deviceGroup: true });
    expect(allocator.createBuffer(storage(64, { hostAccess: 'sequential-write' })).map().byteLength).toBe(64);
  });
});
