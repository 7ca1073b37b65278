// A real driver: the facts that a Device finds out by itself.
import { openSync, closeSync } from 'node:fs';
import { devNull } from 'node:os';
import { afterAll, describe, expect, test } from 'vitest';
import { ValidationError } from '../../lib/index.js';
import { validateAllocateInfo } from '../../lib/validate/index.js';
import { openTestDevice } from '../support/device.mjs';
import { dedicated, exportAs, fd, host, numbers, SIZE, STRANGER } from './scenario.js';

const device = openTestDevice();
const { profile } = device;
afterAll(() => device.dispose());

const createBuffer = (more) => device.createBuffer({ size: SIZE, usage: ['storage-buffer'], ...more });
const broken = (info, facts) => numbers(device.validate(info, facts).violations);

test('a broken request is refused with every violation', () => {
  const info = { memoryTypeIndex: 32, pNext: [{ sType: 'VkMemoryAllocateFlagsInfo', flags: ['device-mask'] }] };
  const { violations } = device.validate(info);
  expect(numbers(violations)).toEqual(['07897', '01714', '00676']);
  expect(() => device.allocateMemory(info)).toThrow(new ValidationError('vkAllocateMemory', violations));
});

test('its saved profile gives the same verdict', () => {
  const info = { allocationSize: 2 ** 50, pNext: [exportAs('zircon-vmo')] };
  const saved = JSON.parse(JSON.stringify(profile));
  expect(validateAllocateInfo(info, { profile: saved, allocationCount: 0 })).toEqual(device.validate(info));
});

test("a dedicated resource's requirements are known, by its object or its raw handle", () => {
  using buffer = createBuffer();
  const { size } = buffer.memoryRequirements;
  for (const given of [buffer, buffer.handles.buffer]) {
    expect(device.validate({ allocationSize: size, pNext: [dedicated('buffer', given)] })).toEqual({
      violations: [],
      unchecked: [],
      warnings: [],
    });
    expect(
      broken({ allocationSize: size - 1, pNext: [dedicated('buffer', given)] }, { resource: { size: size + 1 } }),
    ).toEqual(['02965']);
  }
});

test('a getter that disposes a resource of the chain is caught', () => {
  const buffer = createBuffer();
  const facts = {
    get allocationCount() {
      return (buffer.dispose(), 0);
    },
  };
  expect(() => device.allocateMemory({ allocationSize: SIZE, pNext: [dedicated('buffer', buffer)] }, facts)).toThrow(
    'disposed',
  );
});

describe.runIf(profile.handleTypes['opaque-fd']?.buffer.exportable)('an opaque fd', () => {
  function share(isDedicated) {
    const buffer = createBuffer({ handleTypes: ['opaque-fd'] });
    const { size, memoryTypeBits } = buffer.memoryRequirements;
    const head = { allocationSize: size, memoryTypeIndex: device.findMemoryType({ memoryTypeBits }) };
    buffer.bind(
      device.allocateMemory({
        ...head,
        pNext: [exportAs('opaque-fd'), ...(isDedicated ? [dedicated('buffer', buffer)] : [])],
      }),
    );
    const exported = buffer.export();
    return { exported, head, link: fd({ fd: exported.handle }), [Symbol.dispose]: () => exported.dispose() };
  }

  test('with its descriptor leaves no rule unchecked, and imports', () => {
    using shared = share(true);
    const { descriptor } = shared.exported;
    const info = {
      ...shared.head,
      pNext: [shared.link, dedicated('buffer', createBuffer({ handleTypes: ['opaque-fd'] }))],
    };
    expect(device.validate(info, { descriptor })).toEqual({ violations: [], unchecked: [], warnings: [] });
    expect(device.allocateMemory(info, { descriptor }).imported).toBe(true);
    expect(new Set(device.validate(info).unchecked.map(({ needs }) => needs))).toEqual(new Set(['descriptor']));
  });

  test.each([
    [{ allocationSize: 4096 }, '01742'],
    [{ memoryTypeIndex: 31 }, '01742'],
    [{ deviceUUID: STRANGER }, '00668'],
    [{ driverUUID: STRANGER }, '01746'],
    [{ deviceMask: 2 }, '00643'],
    [{ deviceUUIDs: [STRANGER] }, '00644'],
    [{ dedicated: false }, '01879'],
  ])('is held to a descriptor with %o', (changes, number) => {
    using shared = share(true);
    const info = {
      ...shared.head,
      pNext: [shared.link, dedicated('buffer', createBuffer({ handleTypes: ['opaque-fd'] }))],
    };
    expect(broken(info, { descriptor: { ...shared.exported.descriptor, ...changes } })).toEqual([number]);
  });

  test('that is dedicated is not imported as anything else', () => {
    using shared = share(true);
    const facts = { descriptor: shared.exported.descriptor };
    const unlike = createBuffer({ handleTypes: ['opaque-fd'], usage: ['uniform-buffer'] });
    expect(broken({ ...shared.head, pNext: [shared.link] }, facts)).toContain('01879');
    expect(broken({ ...shared.head, pNext: [shared.link, dedicated('buffer', unlike)] }, facts)).toContain('01879');
  });

  test('is not imported as larger than the system says it is, whatever its descriptor claims', () => {
    using shared = share(false);
    const allocationSize = 2 ** 24;
    const info = { ...shared.head, allocationSize, pNext: [shared.link] };
    for (const facts of [
      undefined,
      { descriptor: { ...shared.exported.descriptor, allocationSize }, payload: { size: allocationSize } },
    ]) {
      expect(() => device.allocateMemory(info, facts)).toThrow(
        /allocationSize is 16777216, but the payload holds only \d+ bytes/,
      );
    }
  });

  test('is refused if it is closed, or an ExternalHandle of another type', () => {
    using shared = share(false);
    const closed = openSync(devNull);
    closeSync(closed);
    expect(broken({ ...shared.head, pNext: [fd({ fd: closed })] })).toContain('00670');
    expect(broken({ ...shared.head, pNext: [{ ...shared.link, handleType: 'dma-buf' }] })).toContain('00670');
  });
});

test("a host pointer's address, length and memory types are known", ({ skip }) => {
  skip(!profile.handleTypes['host-allocation']?.buffer.importable, `${profile.name} imports no host pointers`);
  const bytes = device.allocateHostMemory(SIZE);
  const memoryTypeIndex = device.findMemoryType({ memoryTypeBits: device.importableMemoryTypes(bytes) });
  const request = (pHostPointer, allocationSize) => ({
    allocationSize,
    memoryTypeIndex,
    pNext: [host({ pHostPointer })],
  });
  expect(device.validate(request(bytes, SIZE))).toEqual({ violations: [], unchecked: [], warnings: [] });
  expect(broken(request(bytes, 2 * SIZE))).toEqual(['01750']);
  expect(broken(request(bytes.subarray(1), SIZE / 2))).toEqual(['01749']);
});
