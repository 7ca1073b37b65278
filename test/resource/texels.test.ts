// Writing, reading and copying the texels of every kind of format.
import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { Allocator } from '../../lib/index.js';
import { anyOperations, anySize, playOperations } from '../support/frame-properties.mjs';
import { COMPRESSED_FORMATS, FRAME_FORMATS, ModelImage } from '../support/frames.mjs';
import { COPYABLE, expectBytes, pattern, real, scripted } from '../support/helpers.js';

const NV12 = FRAME_FORMATS.NV12.format;
const RGBA = { format: 'r8g8b8a8-unorm', extent: { width: 10, height: 6 }, usage: COPYABLE };
const DEVICES = [
  ['the real driver', () => real()],
  ['the test driver', () => scripted().device],
];

/** Undefined if the device has no such image. */
function tryImage(allocator, options) {
  try {
    return allocator.createImage({ usage: COPYABLE, ...options });
  } catch (error) {
    if (error.code !== 'ERR_UNSUPPORTED') throw error;
  }
}

describe.each(DEVICES)('on %s', (_, open) => {
  it('any region of any format agrees with a plain model', async () => {
    const allocator = new Allocator(open());
    const played = new Set();
    const anyImage = fc
      .constantFrom(...Object.values(FRAME_FORMATS), ...COMPRESSED_FORMATS)
      .chain((kind) => fc.tuple(fc.constant(kind), anySize(kind)));
    const placings = [{}, { tiling: 'linear' }, { tiling: 'linear', hostAccess: 'random' }];
    const property = fc.asyncProperty(
      anyImage,
      fc.constantFrom(...placings),
      anyOperations,
      async ([kind, extent], placing, operations) => {
        using image = tryImage(allocator, { format: kind.format, extent, ...placing });
        if (image === undefined) return;
        played.add(kind.format);
        const model = new ModelImage(kind, extent.width, extent.height);
        await image.write(model.bytes);
        await playOperations(allocator, image, model, operations);
      },
    );
    await fc.assert(property, { seed: 13, numRuns: 120 });
    // A linear image that is only copied can have any format with a fourcc, on any device.
    expect([...played]).toEqual(expect.arrayContaining(Object.values(FRAME_FORMATS).map(({ format }) => format)));
  });

  it('depth and stencil are written, read and copied apart', async () => {
    const allocator = new Allocator(open());
    const options = { extent: { width: 7, height: 3 }, usage: ['depth-stencil-attachment'] };
    const [image, copy] = [0, 1].map(() => allocator.createImage({ ...options, format: 'd32-sfloat-s8-uint' }));
    const depths = Float32Array.from({ length: 21 }, (_, i) => i / 32);
    await image.write(depths, { aspect: 'depth' });
    await image.write(pattern('stencil', 21), { aspect: 'stencil' });
    await image.copyTo(copy);
    const into = new Float32Array(21);
    await copy.read({ aspect: 'depth', into });
    expect(into).toEqual(depths);
    const buffer = allocator.createBuffer({ size: 22, usage: COPYABLE });
    await copy.copyTo(buffer, { source: { aspect: 'stencil' }, target: { offset: 1 } });
    expectBytes(await buffer.read(1), pattern('stencil', 21));

    await expect(image.read()).rejects.toThrow(/give aspect: 'depth' or 'stencil'/);
    await expect(image.write(depths.fill(1.5, 20), { aspect: 'depth' })).rejects.toThrow(/depth 1.5.*07931/);
    const shallow = allocator.createImage({ ...options, format: 'd16-unorm' });
    await shallow.write(pattern('depth', 42));
    expectBytes(await shallow.read(), pattern('depth', 42));
  });

  it('a range of bytes may cross from one plane into the next', async () => {
    const options = { format: NV12, extent: { width: 6, height: 4 }, usage: COPYABLE, tiling: 'linear' };
    const image = new Allocator(open()).createImage(options);
    const bytes = pattern(0, 36);
    await image.write(bytes);
    bytes.set(pattern(1, 11), 21);
    await image.write(pattern(1, 11), 21);
    expectBytes(await image.read(), bytes);
    expectBytes(await image.read({ plane: 1, offset: 2, size: 8 }), bytes.subarray(26, 34));
    await expect(image.read(25, 2)).rejects.toThrow(/a multiple of the texel size, 2 for offset/);
  });

  it('subresourceLayout finds a plane in the mapped bytes', async () => {
    const options = { format: NV12, extent: { width: 6, height: 4 }, usage: COPYABLE, tiling: 'linear' };
    const image = new Allocator(open()).createImage({ ...options, hostAccess: 'random' });
    await image.write(pattern(0, 36));
    const { offset, rowPitch } = image.subresourceLayout({ plane: 1 });
    expectBytes(new Uint8Array(image.map(), offset + rowPitch, 6), pattern(0, 36).subarray(30));
  });

  it('a box of a 3D image is read with a row pitch, and copied into a layer', async () => {
    const allocator = new Allocator(open());
    const options = { format: 'r8-unorm', extent: { width: 5, height: 4, depth: 3 }, usage: COPYABLE };
    const volume = allocator.createImage(options);
    await volume.write(Uint8Array.from({ length: 60 }, (_, i) => i));
    const region = { x: 3, y: 2, z: 1 };
    expect([...(await volume.read({ region, rowPitch: 3 }))]).toEqual([33, 34, 0, 38, 39, 0, 53, 54, 0, 58, 59, 0]);

    const layers = allocator.createImage({ ...options, extent: { width: 2, height: 2 }, arrayLayers: 2 });
    await volume.copyTo(layers, { source: { region: { ...region, z: 2 } }, target: { arrayLayer: 1 } });
    expect([...(await layers.read({ arrayLayer: 1 }))]).toEqual([53, 54, 58, 59]);
    const line = allocator.createImage({ ...options, imageType: '1d', extent: { width: 2 } });
    await layers.copyTo(line, { source: { arrayLayer: 1, region: { y: 1 } } });
    expect([...(await line.read())]).toEqual([58, 59]);
  });

  it('an image is copied, and moved by defragmenting, with all its levels and layers', async () => {
    const allocator = new Allocator(open());
    const options = { ...RGBA, mipLevels: 3, arrayLayers: 2, dedicated: false };
    const [first, second] = [allocator.createImage(options), allocator.createImage(options)];
    const parts = [240, 60, 8].flatMap((size, mipLevel) =>
      [0, 1].map((arrayLayer) => [pattern(`${mipLevel} ${arrayLayer}`, size), { mipLevel, arrayLayer }]),
    );
    for (const [bytes, where] of parts) await first.write(bytes, where);
    await first.copyTo(second);
    const { offset } = first;
    first.dispose();
    expect(await allocator.defragment()).toMatchObject({ allocationsMoved: 1 });
    expect(second).toMatchObject({ offset, layout: 'general' });
    for (const [bytes, where] of parts) expectBytes(await second.read(where), bytes);
  });

  it('buffers copy ranges, within one buffer too, and a direct read waits for the copy', async () => {
    const allocator = new Allocator(open());
    const [a, b] = [0, 1].map(() => allocator.createBuffer({ size: 64, usage: COPYABLE, hostAccess: 'random' }));
    await a.write(pattern(0, 64));
    const [, copied] = await Promise.all([a.copyTo(b), b.read()]);
    expectBytes(copied, pattern(0, 64));
    const words = new Uint32Array(4);
    await b.read({ offset: 8, into: words.subarray(1) });
    expect([...words]).toEqual([0, ...new Uint32Array(pattern(0, 64).slice(8, 20).buffer)]);
    await a.copyTo(a, { source: { offset: 1, size: 31 }, target: { offset: 32 } });
    expectBytes(await a.read(32, 31), pattern(0, 64).subarray(1, 32));
  });
});

describe('on the test driver', () => {
  it('an image larger than a staging buffer is copied through it when a row starts inside a texel', async () => {
    const allocator = new Allocator(scripted().device);
    const [width, height] = [1100, 1000];
    const image = allocator.createImage({ ...RGBA, extent: { width, height } });
    const buffer = allocator.createBuffer({ size: 1 + width * height * 4, usage: COPYABLE });
    const bytes = pattern(0, width * height * 4);
    await buffer.write(bytes, 1);
    await buffer.copyTo(image, { source: { offset: 1 } });
    expectBytes(await image.read(), bytes);
  });

  it('a write to a linear image during its move is not lost', async () => {
    const allocator = new Allocator(scripted({ queueDelay: 5 }).device);
    const [gap, image] = [0, 1].map(() => allocator.createImage({ ...RGBA, tiling: 'linear', hostAccess: 'random' }));
    await image.write(pattern(0, 240));
    gap.dispose();
    const moving = allocator.defragment();
    await new Promise(setImmediate);
    await image.write(pattern(1, 240));
    await moving;
    expectBytes(await image.read(), pattern(1, 240));
  });

  it.each([
    [{ region: { width: 4, height: 2 } }, 33, /32 bytes \(2 rows of 16 bytes\) for data, received 33/],
    [{ rowPitch: 48 }, 240, /280 to 288 bytes \(6 rows of 40 bytes\) for data, received 240/],
    [{ rowPitch: 39 }, 240, /rowPitch is 39, but a row has 40 bytes.*09101/],
    [{ region: { x: 8, width: 3 } }, 72, /x 8 and width 3.* width 10.*07971/],
    [{ region: { x: 10 } }, 0, /07971/],
    [{ region: { left: 1 } }, 0, /Unknown member 'left' in region/],
    [{ region: {}, offset: 4 }, 236, /cannot go with region or rowPitch/],
    [{ plane: 1 }, 240, /plane is 1, but 'r8g8b8a8-unorm' has one/],
    [{ aspect: 'stencil' }, 60, /aspect is 'stencil', which 'r8g8b8a8-unorm' lacks/],
  ])('write with %j and %i bytes is refused before anything is submitted', async (options, length, message) => {
    const { driver, device } = scripted();
    const image = new Allocator(device).createImage(RGBA);
    await expect(image.write(new Uint8Array(length), options)).rejects.toThrow(message);
    expect(driver.calls.vkQueueSubmit).toBeUndefined();
  });

  it('a region does not divide the chroma of several planes, nor does a row pitch', async () => {
    const allocator = new Allocator(scripted().device);
    const image = allocator.createImage({ ...RGBA, format: FRAME_FORMATS.YU12.format });
    await expect(image.read({ region: { x: 1 } })).rejects.toThrow(/region.x is 1.*multiple of 2/);
    await expect(image.read({ rowPitch: 11 })).rejects.toThrow(/an even number.*rowPitch, received 11/);
    await expect(image.read({ plane: 3 })).rejects.toThrow(/has 3 planes.*07981/);
    await expect(image.read({ region: {}, into: new Uint16Array(46) })).rejects.toThrow(/90 bytes.*into, received 92/);
  });

  it('copyTo refuses what Vulkan forbids, before anything is submitted', async () => {
    const { driver, device } = scripted();
    const allocator = new Allocator(device);
    const image = allocator.createImage(RGBA);
    const buffer = allocator.createBuffer({ size: 239, usage: COPYABLE });
    const other = (changes) => allocator.createImage({ ...RGBA, ...changes });
    const corner = { region: { width: 4, height: 4 } };
    for (const [source, target, options, message] of [
      [image, buffer, {}, /leaves 239 bytes.*span 240.*00183/],
      [buffer, image, {}, /00171/],
      [buffer, buffer, { source: { size: 8 }, target: { offset: 7 } }, /00117/],
      [buffer, buffer, { target: { offset: 1 } }, /at most the 238 bytes.*received 239/],
      [image, image, { source: corner, target: { region: { x: 3, y: 2 } } }, /00124/],
      [image, other({ extent: { width: 12, height: 6 } }), {}, /source has 10 x 6 texels and the target 12 x 6/],
      [image, other({ format: 'r8g8-unorm' }), {}, /does not convert.*01548/],
      [image, other({ format: NV12 }), {}, /01551/],
      [image, other({ samples: 4 }), {}, /00136/],
      [image, other(), { source: { offset: 4 } }, /Unknown member 'offset' in source/],
      [image, device.createImage(RGBA), {}, /has no memory/],
      [image, new Allocator(scripted().device).createImage(RGBA), {}, /belongs to another Device/],
      [image, new Uint8Array(240), {}, /a DeviceBuffer or a DeviceImage for target/],
    ]) {
      await expect(source.copyTo(target, options)).rejects.toThrow(message);
    }
    const unwritable = device.createBuffer({ size: 256, usage: ['transfer-src'] });
    unwritable.bind(device.allocateMemory({ allocationSize: 256, memoryTypeIndex: 0 }));
    await expect(image.copyTo(unwritable)).rejects.toThrow(/copyTo\(\) needs 'transfer-dst'/);
    expect(driver.calls.vkQueueSubmit).toBeUndefined();
    await image.copyTo(image, { source: corner, target: { region: { x: 4, y: 2 } } });
  });

  it('a target that is disposed in mid-copy fails the copy, and nothing else', async () => {
    const allocator = new Allocator(scripted({ queueDelay: 5 }).device);
    const [source, target] = [0, 1].map(() => allocator.createImage(RGBA));
    await source.write(pattern(0, 240));
    const copying = source.copyTo(target);
    await new Promise(setImmediate);
    target.dispose();
    await expect(copying).rejects.toMatchObject({ code: 'ERR_DISPOSED' });
    expectBytes(await source.read(), pattern(0, 240));
  });

  it('depth is not copied on a queue without graphics', async () => {
    const image = new Allocator(scripted({ queueFamilies: [['compute']] }).device).createImage({
      ...RGBA,
      format: 'd16-unorm',
    });
    await expect(image.read()).rejects.toMatchObject({ code: 'ERR_NOT_TRANSFERABLE' });
  });
});
