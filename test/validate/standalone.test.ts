import { describe, expect, test } from 'vitest';
import { parseAllocateInfo } from '../../lib/chain/parse.js';
import { DeviceCapabilities } from '../../lib/validate/capabilities.js';
import { rules, validateAllocateInfo } from '../../lib/validate/index.js';
import {
  allocate,
  android,
  collection,
  dedicated,
  descriptor,
  DRIVER,
  exportAs,
  fd,
  flags,
  HEAP_SIZE,
  host,
  HOST,
  LOCAL,
  metal,
  numbers,
  priority,
  PROFILE,
  resource,
  screen,
  SIZE,
  STRANGER,
  win32,
  win32NV,
  without,
  withSupport,
  zircon,
} from './scenario.js';

const lacking = ({ unchecked }) => Object.fromEntries(unchecked.map((rule) => [numbers([rule]), rule.needs]));
const importKind = (...pNext) => parseAllocateInfo({ pNext }).imported?.kind;

test('every broken rule is reported, with its path and the actual values', () => {
  const { violations } = allocate([priority(2), flags({ flags: ['device-mask'] })], { size: 0 });
  expect(violations).toEqual([
    {
      vuid: 'VUID-VkMemoryAllocateInfo-allocationSize-07897',
      path: 'allocationSize',
      message: 'is 0; ask for at least one byte',
    },
    {
      vuid: 'VUID-VkMemoryAllocateFlagsInfo-deviceMask-00676',
      path: 'pNext[1].deviceMask',
      message: "is 0 although flags has 'device-mask'; set a bit or drop the flag",
    },
    {
      vuid: 'VUID-VkMemoryPriorityAllocateInfoEXT-priority-02602',
      path: 'pNext[0].priority',
      message: 'is 2; give a number from 0 to 1',
    },
  ]);
});

test('a mismatched import names both values', () => {
  const { violations } = allocate(
    [fd()],
    descriptor({ allocationSize: 4096, memoryTypeIndex: 3, driverUUID: STRANGER }),
  );
  expect(violations.map(({ path, message }) => `${path} ${message}`)).toEqual([
    expect.stringMatching(`^pNext\\[0\\].fd .*${STRANGER}.*${DRIVER}`),
    expect.stringMatching(/^allocationSize is 65536, .* 4096/),
    expect.stringMatching(/^memoryTypeIndex is 0, .* 3/),
  ]);
});

test('the members of a repeated structure and of a second import are checked too', () => {
  const metalObject = (exportObjectType) => ({ sType: 'VkExportMetalObjectCreateInfoEXT', exportObjectType });
  const repeated = allocate([metalObject('metal-buffer'), metalObject('metal-texture')]);
  expect(repeated.violations).toMatchObject([{ path: 'pNext[1].exportObjectType' }]);
  expect(numbers(allocate([fd(), host()], { size: 100 }).violations)).toEqual(['06657', '01745']);
});

test('a structure whose extension is off is refused by name', () => {
  const [{ path, message }] = allocate([priority(1), win32NV()], without('VK_NV_external_memory_win32')).violations;
  expect(path).toBe('pNext[1]');
  expect(message).toContain('VkImportMemoryWin32HandleInfoNV, which needs VK_NV_external_memory_win32');
});

describe('import operations', () => {
  test('there are eight kinds', () => {
    const kinds = { win32, fd, host, android, zircon, collection, screen, metal };
    for (const [kind, make] of Object.entries(kinds)) expect(importKind(make())).toBe(kind);
    expect(importKind(collection({ collection: 0n }))).toBe('collection');
    expect(importKind(win32NV(), { sType: 'VkImportMetalBufferInfoEXT', mtlBuffer: 1n })).toBeUndefined();
  });

  test('a zero handle type or a null buffer is none', () => {
    const idle = [
      ...[win32, fd, host, zircon, metal].map((make) => make({ handleType: 0 })),
      ...[android, screen].map((make) => make({ buffer: null })),
    ];
    expect(importKind(...idle)).toBeUndefined();
    expect(numbers(allocate(idle, { size: 0 }).violations)).toContain('07897');
    expect(numbers(allocate([...idle, collection()]).violations)).not.toContain('06657');
  });

  test.each(['d3d11-texture', 'd3d11-texture-kmt', 'd3d12-resource'])('%s ignores allocationSize', (handleType) => {
    for (const size of [0, 1, HEAP_SIZE + 1]) {
      expect(allocate([win32({ handleType }), dedicated('image')], { size, ...resource('image') }).violations).toEqual(
        [],
      );
    }
  });

  test('d3d12-heap does not', () => {
    expect(numbers(allocate([win32({ handleType: 'd3d12-heap' })], { size: HEAP_SIZE + 1 }).violations)).toEqual([
      '01713',
    ]);
  });
});

describe('a rule that lacks a fact says which', () => {
  test('none does for a plain allocation, but for the count', () => {
    expect(lacking(allocate([priority(1)]))).toEqual({});
    expect(lacking(allocate([], { allocationCount: undefined }))).toEqual({ '04101': 'allocationCount' });
  });

  test('an opaque fd', () => {
    const ofDescriptor = Object.fromEntries(
      ['00643', '00644', '00668', '01742', '01746'].map((id) => [id, 'descriptor']),
    );
    expect(lacking(allocate([fd()]))).toEqual({ ...ofDescriptor, '00670': 'payload.valid' });
    expect(lacking(allocate([fd()], { ...descriptor(), payload: { valid: true } }))).toEqual({});
  });

  test('a foreign dma-buf', () => {
    expect(lacking(allocate([fd({ handleType: 'dma-buf' })], { payload: { foreign: true, valid: true } }))).toEqual({
      '00648': 'payload.memoryTypeBits',
      '01520': 'payload.size',
    });
  });

  test('an export that only some resources need dedicated', () => {
    const result = allocate([exportAs('opaque-fd')], withSupport('opaque-fd', {}, { dedicatedOnly: true }));
    expect(result).toEqual({
      violations: [],
      warnings: [],
      unchecked: [{ vuid: 'VUID-VkMemoryAllocateInfo-pNext-00639', needs: 'resource' }],
    });
  });

  test('a hardware buffer for an image', () => {
    expect(
      lacking(
        allocate([android(), dedicated('image')], { payload: { foreign: true, width: 128 }, ...resource('image') }),
      ),
    ).toEqual({
      ...Object.fromEntries(['01881', '02386', '02389', '02586', '02390'].map((id) => [id, 'payload.hardwareBuffer'])),
      '02383': 'payload.size',
      '02385': 'payload.memoryTypeBits',
      '02387': 'payload.format',
      '02388': 'payload.height',
    });
  });
});

test.each([
  [{ descripter: {} }, "did you mean 'descriptor'?"],
  [{ payload: { memoryTypeBit: 1 } }, "did you mean 'memoryTypeBits'?"],
  [{ payload: { size: 0.5 } }, 'payload.size'],
  [resource('image', { format: 'r8g8b8a8-unrom' }), "did you mean 'r8g8b8a8-unorm'?"],
  [descriptor({ deviceUUIDs: [1] }), 'descriptor.deviceUUIDs'],
  [descriptor({ version: 2 }), 'The descriptor has version 2'],
])('the fact %o is refused', (facts, message) => {
  expect(() => allocate([], facts)).toThrow(message);
});

test("a resource's own support goes before the profile's", () => {
  const facts = resource('buffer', {}, { external: { 'dma-buf': PROFILE.handleTypes['dma-buf'].buffer } });
  const [{ message }] = allocate([exportAs('opaque-fd'), dedicated('buffer')], facts).violations;
  expect(message).toBe("is ['opaque-fd'], but the device cannot export 'opaque-fd' here; choose from ['dma-buf']");
});

describe('device groups', () => {
  const maskOf = (memoryTypeIndex, members) =>
    new DeviceCapabilities(PROFILE).deviceMaskOf(parseAllocateInfo({ memoryTypeIndex, pNext: [flags(members)] }));

  test("without 'device-mask' the heap decides, and deviceMask is ignored", () => {
    expect([maskOf(HOST, { deviceMask: 2 }), maskOf(LOCAL, { deviceMask: 2 })]).toEqual([1, 3]);
  });

  test('with it, the mask does', () => {
    const members = { flags: ['device-mask'], deviceMask: 2 };
    expect([maskOf(HOST, members), maskOf(LOCAL, members)]).toEqual([2, 2]);
  });

  test('a multi-instance heap charges every device unless there is subsetAllocation', () => {
    const charged = (subsetAllocation, type) =>
      new DeviceCapabilities({ ...PROFILE, deviceGroup: { ...PROFILE.deviceGroup, subsetAllocation } }).chargedDevices(
        type,
        2,
      );
    expect([charged(false, LOCAL), charged(true, LOCAL), charged(false, HOST)]).toEqual([3, 2, 2]);
  });

  test('a group of 32 takes every bit', () => {
    const profile = { deviceGroup: { deviceUUIDs: Array(32).fill(STRANGER), subsetAllocation: true } };
    expect(allocate([flags({ flags: ['device-mask'], deviceMask: 0xffffffff })], { profile }).violations).toEqual([]);
  });
});

test('the list of rules cannot be changed', () => {
  expect(Object.keys(rules[0])).toEqual(['vuid', 'summary']);
  expect(() => rules.pop()).toThrow(TypeError);
});

test('a profile is required', () => {
  expect(() => validateAllocateInfo({ allocationSize: SIZE }, {})).toThrow('an object for profile');
});
