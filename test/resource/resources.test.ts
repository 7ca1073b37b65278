import { inspect } from 'node:util';
import { describe, expect, it } from 'vitest';
import { Allocator } from '../../lib/index.js';
import { backed, COPYABLE, errorOf, hostMemory, onLinux, real, scripted, vuidsOf } from '../support/helpers.js';

const IMAGE = { format: 'r8g8b8a8-unorm', extent: { width: 16, height: 8 }, usage: ['sampled'] };

describe('on the real driver', () => {
  it('keeps internals out of reach of JSON.stringify and postMessage', () => {
    const device = real();
    const allocator = new Allocator(device);
    const buffer = allocator.createBuffer({ size: 64, usage: COPYABLE });
    const image = allocator.createImage({ format: 'r8-unorm', extent: { width: 4 }, usage: COPYABLE });
    for (const object of [device, allocator, buffer, image, buffer.memory, allocator.allocate({ size: 64 })]) {
      expect(JSON.stringify(object)).toBe('{}');
      expect(structuredClone(object)).toEqual({});
    }
  });

  it('reports requirements, and where a resource is bound', () => {
    const device = real();
    const image = device.createImage(IMAGE);
    expect(image.memoryRequirements.size).toBeGreaterThanOrEqual(16 * 8 * 4);
    expect(image).toMatchObject({ memory: undefined, layout: 'undefined', format: IMAGE.format, extent: { depth: 1 } });
    expect(errorOf(() => image.map()).code).toBe('ERR_NOT_BOUND');
    const { size, alignment, memoryTypeBits } = image.memoryRequirements;
    const memory = device.allocateMemory({
      allocationSize: size + alignment,
      memoryTypeIndex: device.findMemoryType({ memoryTypeBits }),
    });
    expect(vuidsOf(() => image.bind(memory, 1))).toEqual(['01048']);
    image.bind(memory, alignment);
    expect([image.memory === memory, image.offset]).toEqual([true, alignment]);
    expect(vuidsOf(() => image.bind(memory))).toEqual(['07460']);
  });

  it('shows its public members, and no internals, when it is logged', () => {
    const buffer = backed(real(), 'buffer', { size: 64, usage: COPYABLE });
    expect(inspect(buffer, { breakLength: Infinity })).toMatch(
      /^DeviceBuffer { size: 64, offset: 0, mappable: true, memory: DeviceMemory { size: \d+, memoryTypeIndex: \d+,/,
    );
    buffer.dispose();
    expect(inspect(buffer)).toBe('DeviceBuffer { disposed: true }');
  });

  it("refuses another device's objects, and imitations", () => {
    const [a, b] = [real(), real()];
    const buffer = a.createBuffer({ size: 64, usage: COPYABLE });
    const dedicate = (device, given) => () =>
      hostMemory(device, buffer.memoryRequirements.size, [{ sType: 'VkMemoryDedicatedAllocateInfo', buffer: given }]);
    expect(errorOf(() => buffer.bind(hostMemory(b, 4096))).code).toBe('ERR_WRONG_DEVICE');
    expect(errorOf(dedicate(b, buffer)).code).toBe('ERR_WRONG_DEVICE');
    expect(dedicate(a, new Proxy(buffer, {}))).toThrow(TypeError);
    expect(() => buffer.bind({})).toThrow(/a DeviceMemory or an Allocation for memory/);

    const raw = buffer.handles.buffer;
    buffer.bind(dedicate(a, raw)());
    buffer.dispose();
    expect(errorOf(dedicate(a, raw)).code).toBe('ERR_WRONG_DEVICE');
  });

  it.each([
    [{ size: 0 }, /for size, received 0/],
    [{ usage: [] }, /at least one buffer usage/],
    [{ usage: ['storage'] }, /did you mean 'storage-buffer'/],
    [{ usage: 0x80000000 }, /only known bits for usage/],
    [{ usage: ['shader-device-address'] }, /feature or extension is not enabled/],
    [{ flags: ['sparse-binding'] }, /feature or extension is not enabled/],
    [{ handleTypes: ['zircon-vmo'] }, /cannot share this buffer as \['zircon-vmo'\]; it can export \[/],
    [{ sise: 1 }, /did you mean 'size'/],
  ])('refuses a buffer with %j', (change, message) => {
    expect(() => real().createBuffer({ size: 64, usage: COPYABLE, ...change })).toThrow(message);
  });

  it.each([
    [{ format: 'r8g8b8a8_unorm' }, /did you mean 'r8g8b8a8-unorm'/],
    [{ extent: { width: 0 } }, /extent.width/],
    [{ extent: { width: 2 ** 30 } }, /allows width up to/],
    [{ imageType: '1d' }, /extent.height of a '1d' image/],
    [{ extent: { width: 4, depth: 4 }, arrayLayers: 2 }, /arrayLayers of a '3d' image/],
    [{ mipLevels: 6 }, /at most 5 for mipLevels/],
    [{ samples: 3 }, /a power of two/],
    [{ samples: 64 }, /does not allow 64 samples/],
    [{ flags: ['cube-compatible'] }, /a square of 6 layers/],
    [{ flags: ['disjoint'] }, /drop the flag/],
    [{ flags: ['block-texel-view-compatible', 'mutable-format'] }, /a compressed format/],
    [{ samples: 4, usage: ['storage'] }, /usage has \['storage'\]/],
    [{ format: 'g8-b8r8-2plane-420-unorm', extent: { width: 4, height: 3 } }, /an even number for extent.height/],
    [{ format: 'g8-b8r8-2plane-420-unorm', mipLevels: 2 }, /a YCbCr image/],
    [{ usage: ['transient-attachment', 'sampled'] }, /attachment usages alone/],
    [{ format: 'bc1-rgb-unorm-block', usage: ['color-attachment'] }, /has no images/],
  ])('refuses an image with %j', (change, message) => {
    expect(() => real().createImage({ ...IMAGE, ...change })).toThrow(message);
  });
});

describe.runIf(process.platform === 'linux')('on the test driver', () => {
  const dedication = ({ memoryRequirements }) => [
    memoryRequirements.prefersDedicatedAllocation,
    memoryRequirements.requiresDedicatedAllocation,
  ];

  it('passes on what the driver says of dedication: requires implies prefers, and sparse has neither', () => {
    const script = { buffer: { requiresDedicated: true }, image: { prefersDedicated: true } };
    const { device } = scripted(script, { features: { sparseBinding: true } });
    expect(dedication(device.createBuffer({ size: 64, usage: COPYABLE }))).toEqual([true, true]);
    expect(dedication(device.createImage(IMAGE))).toEqual([true, false]);
    expect(dedication(device.createBuffer({ size: 64, usage: COPYABLE, flags: ['sparse-binding'] }))).toEqual([
      false,
      false,
    ]);
  });

  it('reports a dedicated-only handle type at allocation', () => {
    const { device } = scripted({ handleTypes: { 'opaque-fd': { dedicatedOnly: true } } });
    const options = { size: 64, usage: COPYABLE, handleTypes: ['opaque-fd'] };
    expect(dedication(device.createBuffer(options))).toEqual([true, true]);
    expect(vuidsOf(() => backed(device, 'buffer', options, { dedicated: false }))).toEqual(['00639']);
  });

  it('refuses handle types that do not go together', () => {
    const { device } = scripted();
    expect(() =>
      device.createBuffer({ size: 64, usage: COPYABLE, handleTypes: ['opaque-fd', 'host-allocation'] }),
    ).toThrow(/goes only with/);
  });

  it('names the heap and its usage when it is full', () => {
    const { device } = scripted({ heaps: [{ size: 4096, flags: ['device-local'] }, { size: 4096 }] });
    device.allocateMemory({ allocationSize: 3072 });
    expect(errorOf(() => device.allocateMemory({ allocationSize: 2048 }))).toMatchObject({
      name: 'VulkanError',
      code: 'VK_ERROR_OUT_OF_DEVICE_MEMORY',
      message: expect.stringMatching(/2048 bytes of heap 0, which has 4096, 3072 of them/),
    });
  });
});

onLinux('refuses to export what was not allocated for it', () => {
  const buffer = backed(real(), 'buffer', { size: 64, usage: COPYABLE });
  expect(errorOf(() => buffer.export()).code).toBe('ERR_NOT_EXPORTABLE');
  expect(vuidsOf(() => buffer.memory.exportHandle('opaque-fd'))).toEqual(['00671']);
});
