// Frames in dma-bufs, on the test driver, which takes a memfd for one. test/guest has real ones, test/hardware real modifiers.
import { closeSync, fstatSync, openSync, readSync, writeSync } from 'node:fs';
import { randomUUID } from 'node:crypto';
import fc from 'fast-check';
import { describe, expect, it, onTestFinished } from 'vitest';
import { serialize } from '../../lib/channel/wire.js';
import { Allocator, connect, ExternalHandle, listen } from '../../lib/index.js';
import { formats } from '../../lib/vk/generated/enums.js';
import { MODIFIERS } from '../driver/profile.mjs';
import { anyOperations, anySize, playOperations } from '../support/frame-properties.mjs';
import { FRAME_FORMATS, ModelImage, texelsOf } from '../support/frames.mjs';
import { COPYABLE, errorOf, expectBytes, pattern, scripted } from '../support/helpers.js';
import { countFds } from '../support/resources.mjs';

const NV12 = FRAME_FORMATS.NV12.format;
const BGRA = FRAME_FORMATS.AR24.format;
const EXTENT = { width: 100, height: 4 };
const INVALID = 0x00ffffffffffffffn;
const WITHOUT_MODIFIERS = { extensions: { VK_EXT_image_drm_format_modifier: false } };

/** Makes dma-bufs with given contents, as another device would. */
function producer() {
  const { device } = scripted();
  const pNext = [{ sType: 'VkExportMemoryAllocateInfo', handleTypes: ['dma-buf'] }];
  return (contents) => {
    using memory = device.allocateMemory({ allocationSize: contents.length, memoryTypeIndex: 0, pNext });
    const handle = memory.exportHandle('dma-buf');
    onTestFinished(() => handle.dispose());
    writeSync(handle.value, contents, 0, contents.length, 0);
    return handle;
  };
}

function contentsOf(fd) {
  const bytes = new Uint8Array(fstatSync(fd).size);
  readSync(fd, bytes, 0, bytes.length, 0);
  return bytes;
}

/** A LINEAR frame with these planes, and its model. */
function linearFrame(fourcc, { width, height }, layout, produce = producer()) {
  const model = new ModelImage(FRAME_FORMATS[fourcc], width, height);
  const handles = model.layOut(layout).map(produce);
  const planes = layout.map(({ handle, offset, stride }) => ({ fd: handles[handle].value, offset, stride }));
  return { model, handles, frame: { fourcc, width, height, modifier: 0n, planes } };
}

const nv12Frame = (second = { handle: 0, offset: 512 }) =>
  linearFrame('NV12', EXTENT, [
    { handle: 0, offset: 0, stride: 112 },
    { ...second, stride: 112 },
  ]);
const shapeOf = ({ planes, ...rest }) => ({ ...rest, planes: planes.map(({ fd: _, ...plane }) => plane) });

async function send(resource) {
  using server = await listen(`frames-${randomUUID().slice(0, 8)}`);
  using sender = await connect(server.path);
  using receiver = await server.accept();
  await sender.send(null, [resource]);
  const [attachment] = (await receiver.receive()).attachments;
  onTestFinished(() => attachment.dispose());
  return attachment;
}

describe.runIf(process.platform === 'linux')('importDmaBuf', () => {
  it.each([
    ['has modifiers', {}, {}],
    ['cannot map a dma-buf', { handleTypes: { 'dma-buf': { memoryTypeBits: 0b001 } } }, {}],
    ['maps it without coherence', { handleTypes: { 'dma-buf': { memoryTypeBits: 0b100 } } }, {}],
    ['has no modifiers', WITHOUT_MODIFIERS, { forceStaging: true }],
    ['ignores offsets', { ignoresPlaneOffsets: true }, { forceStaging: true }],
  ])('agrees with a plain model at any stride and offset, on a device that %s', async (_, script, options) => {
    const { driver, device } = scripted(script, options);
    const allocator = new Allocator(device);
    const produce = producer();
    const anyFrame = fc
      .constantFrom(...Object.keys(FRAME_FORMATS))
      .chain((fourcc) => fc.tuple(fc.constant(fourcc), anySize(FRAME_FORMATS[fourcc])));
    const anyPlane = fc.record({ gap: fc.nat(70), padding: fc.nat(70), apart: fc.boolean() });
    const anyPlanes = fc.array(anyPlane, { minLength: 3, maxLength: 3 });
    const alignments = fc.constantFrom(1, 48);

    const property = fc.asyncProperty(
      anyFrame,
      anyPlanes,
      alignments,
      anyOperations,
      async ([fourcc, size], choices, unit, operations) => {
        const align = (bytes) => Math.ceil(bytes / unit) * unit;
        let [handle, end] = [0, 0];
        const layout = new ModelImage(FRAME_FORMATS[fourcc], size.width, size.height).planes.map(
          ({ rowSize, rows }, i) => {
            const { gap, padding, apart } = choices[i];
            if (apart && i > 0) [handle, end] = [handle + 1, 0];
            const plane = { handle, offset: align(end + gap), stride: align(rowSize + padding) };
            end = plane.offset + rows * plane.stride;
            return plane;
          },
        );
        const { frame, model, handles } = linearFrame(fourcc, size, layout, produce);
        using image = device.importDmaBuf(frame);
        await playOperations(allocator, image, model, operations);
        // The producer sees what was written, and no byte between the rows has changed.
        model.layOut(layout).forEach((expected, i) => expectBytes(contentsOf(handles[i].value), expected));
        handles.forEach((each) => each.dispose());
      },
    );
    await fc.assert(property, { seed: 13, numRuns: 50 });
    allocator.dispose();
    expect(device.usage().heaps.map(({ importedBytes }) => importedBytes)).toEqual([0, 0]);
    expect(driver.live.image).toBeUndefined();
  });

  it('makes a VkImage where the driver takes the layout, and otherwise says why there is none', async () => {
    const { device } = scripted();
    const frameAt = (stride) => linearFrame('XB24', EXTENT, [{ handle: 0, offset: 0, stride }]);
    const [taken, refused] = [frameAt(400), frameAt(404)];
    const image = device.importDmaBuf(taken.frame, { usage: ['sampled'] });
    expect(image).toMatchObject({ format: 'r8g8b8a8-unorm', fourcc: 'XB24', layout: 'general' });
    expect(image.handles.image).toBeGreaterThan(0n);

    const held = device.importDmaBuf(refused.frame);
    expect(errorOf(() => held.handles).code).toBe('ERR_UNSUPPORTED');
    const { offset, rowPitch } = held.subresourceLayout();
    expectBytes(new Uint8Array(held.map(), offset + 3 * rowPitch, 400), refused.model.rows()[3]);
    expect(errorOf(() => device.importDmaBuf(refused.frame, { usage: ['sampled'] }))).toMatchObject({
      code: 'ERR_IMPORT_MISMATCH',
      message: expect.stringMatching(/stride 404.*PLANE_LAYOUT.*import it with no usage/),
    });
    held.dispose();
    await expect(held.read()).rejects.toThrow(/This image has been disposed/);
  });

  it('takes a fourcc as a number or unpadded, a format in its place, and a handle for an fd', () => {
    const { device } = scripted();
    const { frame, handles } = linearFrame('AR24', EXTENT, [{ handle: 0, offset: 0, stride: 400 }]);
    const named = (changes) => {
      const { format, fourcc } = device.importDmaBuf({ ...frame, ...changes });
      return [format, fourcc];
    };
    expect(named({ fourcc: 0x34325258, modifier: 0 })).toEqual([BGRA, 'XR24']);
    expect(named({ fourcc: 'R8' })).toEqual(['r8-unorm', 'R8  ']);
    expect(named({ fourcc: undefined, format: 'r8g8b8a8-srgb' })).toEqual(['r8g8b8a8-srgb', 'AB24']);
    expect(named({ planes: [{ fd: handles[0], offset: 0n, stride: 400, size: 1600 }] })).toEqual([BGRA, 'AR24']);
  });

  it('imports a dma-buf once although each plane has an fd of its own', async () => {
    const { driver, device } = scripted();
    const { frame, model, handles } = nv12Frame();
    using duplicate = handles[0].duplicate();
    frame.planes[1].fd = duplicate.value;
    expectBytes(await device.importDmaBuf(frame).read(), model.bytes);
    expect(driver.allocations).toHaveLength(1);
  });

  it('takes chroma planes whose rows alternate', async () => {
    const layout = [0, 512, 576].map((offset) => ({ handle: 0, offset, stride: 128 }));
    const { frame, model } = linearFrame('YU12', EXTENT, layout);
    expectBytes(await scripted().device.importDmaBuf(frame).read(), model.bytes);
  });

  it('binds the planes of a tiled frame in two dma-bufs apart, and passes both on', async () => {
    const { driver, device } = scripted();
    const { frame, model } = nv12Frame({ handle: 1, offset: 64 });
    const image = device.importDmaBuf({ ...frame, modifier: MODIFIERS.tiled });
    // The test driver's tiling turns each plane upside down.
    const expected = Buffer.concat([0, 1].flatMap((plane) => model.rows(undefined, plane).reverse()));
    expectBytes(await image.read(), expected);
    expect(driver.calls.vkBindImageMemory2).toBe(1);
    expect(errorOf(() => image.map()).code).toBe('ERR_NOT_MAPPABLE');

    const attachment = await send(image);
    expect(attachment.otherHandles).toHaveLength(1);
    expectBytes(await scripted().device.importImage(attachment).read(), expected);
    expect(() => device.importImage({ ...attachment, otherHandles: [] })).toThrow(/planes in 2 dma-bufs, but .* has 1/);
  });

  const plane = (index, changes) => (frame) => ({
    planes: frame.planes.with(index, { ...frame.planes[index], ...changes }),
  });
  it.each([
    ['a short stride', plane(1, { stride: 99 }), 'ERR_INVALID_DESCRIPTOR', /planes\[1\].stride is 99.*100 bytes/],
    ['an overlap', plane(1, { offset: 435 }), 'ERR_INVALID_DESCRIPTOR', /bytes 0 to 436.*bytes 435 to 647/],
    ['a plane past the end', plane(1, { offset: 3885 }), 'ERR_IMPORT_MISMATCH', /3885 to 4097.*only 4096/],
    [
      'a missing plane',
      ({ planes }) => ({ planes: [planes[0]] }),
      'ERR_VALIDATION',
      /has 1, but 'NV12'.* has 2.*02265/,
    ],
    ["a modifier's missing plane", () => ({ modifier: MODIFIERS.compressed }), 'ERR_VALIDATION', /has 2, but.* has 3/],
    ['an odd width', () => ({ width: 99 }), 'ERR_VALIDATION', /width is 99.*even.*04712/],
    ['an odd height', () => ({ height: 3 }), 'ERR_VALIDATION', /height is 3.*04713/],
    ['an unknown fourcc', () => ({ fourcc: 'MJPG' }), 'ERR_UNSUPPORTED', /"MJPG".*it takes AR24, .*NV12/],
    ['a format that is not the fourcc', () => ({ format: BGRA }), 'ERR_INVALID_DESCRIPTOR', /'NV12' is 'g8-/],
    ['a lacking modifier', () => ({ modifier: 5n }), 'ERR_UNSUPPORTED', /0x0{15}5; it takes LINEAR, 0x7e0+1, 0x7e0+2/],
    ['the implicit modifier', () => ({ modifier: INVALID }), 'ERR_UNSUPPORTED', /DRM_FORMAT_MOD_INVALID/],
    ['no modifier', () => ({ modifier: undefined }), 'ERR_INVALID_ARG_TYPE', /a bigint for modifier/],
    ['a closed fd', plane(1, { fd: 999_999 }), 'ERR_INVALID_HANDLE', /fd 999999/],
  ])('refuses %s before the driver sees it', (_, change, code, message) => {
    const { driver, device } = scripted();
    const { frame } = nv12Frame();
    const before = countFds();
    const error = errorOf(() => device.importDmaBuf({ ...frame, ...change(frame) }));
    expect([error.code, error.message]).toEqual([code, expect.stringMatching(message)]);
    expect(Object.keys(driver.calls).filter((name) => /^vk(Create(Image|Buffer)|AllocateMemory)/.test(name))).toEqual(
      [],
    );
    expect(countFds()).toBe(before);
    expect(fstatSync(frame.planes[0].fd).size).toBe(4096);
  });

  it('refuses an fd that is no memory, and a device without dma-bufs', () => {
    const { frame } = nv12Frame();
    const fd = openSync('/', 'r');
    onTestFinished(() => closeSync(fd));
    const { device } = scripted();
    expect(errorOf(() => device.importDmaBuf({ ...frame, ...plane(0, { fd })(frame) })).code).toBe(
      'ERR_INVALID_HANDLE',
    );
    const plain = scripted({ extensions: { VK_EXT_external_memory_dma_buf: false } }).device;
    expect(errorOf(() => plain.importDmaBuf(frame)).message).toMatch(/has no extension for 'dma-buf'/);
    expect(plain.drmModifiers({ format: BGRA })).toEqual([]);
  });

  it.each([
    ['one VkImage', {}, { handle: 0, offset: 512 }],
    ['a disjoint VkImage', {}, { handle: 1, offset: 0 }],
    ['two buffers', WITHOUT_MODIFIERS, { handle: 1, offset: 0 }],
  ])('leaves nothing behind when any call fails while it makes %s', (_, script, second) => {
    const { driver, device } = scripted(script);
    const { frame } = nv12Frame(second);
    const before = [countFds(), driver.live];
    for (let nth = 1; ; nth++) {
      driver.forget();
      driver.fail({ nth });
      try {
        device.importDmaBuf(frame).dispose();
      } catch (error) {
        expect(error.code).toBe('VK_ERROR_OUT_OF_HOST_MEMORY');
      }
      driver.heal();
      expect([countFds(), driver.live]).toEqual(before);
      if (driver.failed.length === 0) return expect(nth).toBeGreaterThan(4);
    }
  });
});

describe.runIf(process.platform === 'linux')('an image with modifiers', () => {
  const create = (device, options) =>
    new Allocator(device).createImage({
      format: NV12,
      extent: EXTENT,
      usage: ['sampled'],
      modifiers: true,
      ...options,
    });

  it('has one of those that the device lists for its usage and the caller accepts', () => {
    const { device } = scripted();
    expect(device.drmModifiers({ format: NV12, usage: ['storage'] })).toEqual([
      { modifier: MODIFIERS.linear, planeCount: 2 },
      { modifier: MODIFIERS.tiled, planeCount: 2 },
    ]);
    const chosen = (options) => {
      using dmaBuf = create(device, options).exportDmaBuf();
      return [dmaBuf.modifier, dmaBuf.planes.length];
    };
    expect(chosen({})).toEqual([MODIFIERS.compressed, 3]);
    expect(chosen({ usage: ['storage'] })).toEqual([MODIFIERS.tiled, 2]);
    expect(chosen({ modifiers: [INVALID, 5n, 0n], exportable: true })).toEqual([0n, 2]);
  });

  it.each([
    [{ modifiers: [5n] }, /cannot export .* with the modifier 0x0{15}5; it takes LINEAR, /],
    [{ modifiers: [INVALID] }, /DRM_FORMAT_MOD_INVALID/],
    [{ modifiers: [] }, /at least one modifier/],
    [{ tiling: 'linear' }, /modifiers says how the image is tiled/],
    [{ arrayLayers: 2 }, /one layer/],
    [{ format: 'r32-sfloat' }, /has no fourcc/],
    [{ format: 'r32-uint' }, /has no fourcc.* XB24, RG24,/],
    [{ flags: ['mutable-format'] }, /02353/],
  ])('is refused with %o', (options, message) => {
    const { driver, device } = scripted();
    expect(() => create(device, options)).toThrow(message);
    expect(driver.live).toEqual({ instance: 1, device: 1 });
  });

  it('is refused as a DmaBuf inside a message, where its fds would be mere numbers', () => {
    using frame = create(scripted().device).exportDmaBuf();
    expect(() => serialize({ frame })).toThrow(/'frame' is a handle .* an image .* in the attachments/);
  });

  it('is refused as a DmaBuf among the attachments, in favour of the image', async () => {
    using frame = create(scripted().device).exportDmaBuf();
    await expect(send(frame)).rejects.toThrow(/attachments\[0\] is the planes of a dma-buf; attach the image/);
  });

  it('crosses a channel to another GPU with all its planes, and its DmaBuf outlives it', async () => {
    const image = create(scripted().device);
    await image.write(pattern(0, 600));
    const attachment = await send(image);
    expect(attachment.descriptor.version).toBe(2);
    const before = countFds();
    const dmaBuf = image.exportDmaBuf();
    const { device } = scripted({ deviceUUID: 'a'.repeat(32), driverUUID: 'b'.repeat(32) });
    for (const imported of [device.importImage(attachment), device.importDmaBuf(dmaBuf)]) {
      expectBytes(await imported.read(), pattern(0, 600));
      using again = imported.exportDmaBuf();
      expect(shapeOf(again)).toEqual(shapeOf(dmaBuf));
      imported.dispose();
    }
    dmaBuf.dispose();
    expect(countFds()).toBe(before);
    expect(errorOf(() => device.importDmaBuf(dmaBuf)).code).toBe('ERR_DISPOSED');
  });

  it('is refused by a pool that does not export dma-bufs', () => {
    const options = { format: BGRA, extent: EXTENT, usage: ['sampled'] };
    const pool = new Allocator(scripted().device).createPool({ sample: options, exportable: true });
    expect(() => pool.createImage({ ...options, modifiers: true })).toThrow(/dma-buf/);
  });

  it('lies at its own offset in a pool', async () => {
    const { device } = scripted();
    const options = { format: BGRA, extent: EXTENT, usage: ['sampled'], modifiers: [0n] };
    const pool = new Allocator(device).createPool({ sample: options, exportable: ['dma-buf'] });
    const [, image] = [pool.createImage(options), pool.createImage(options)];
    await image.write(pattern(0, 1600));
    using dmaBuf = image.exportDmaBuf();
    expect(dmaBuf.planes[0].offset).toBe(image.offset);
    expectBytes(texelsOf(dmaBuf, contentsOf), pattern(0, 1600));
    expectBytes(await device.importImage(await send(image)).read(), pattern(0, 1600));
  });

  it('is LINEAR in a buffer where the device has no modifiers, if it is only copied', async () => {
    const { device } = scripted(WITHOUT_MODIFIERS);
    expect(device.drmModifiers({ format: NV12 })).toEqual([{ modifier: 0n, planeCount: 2 }]);
    expect(() => create(device)).toThrow(/for transfers alone it takes LINEAR/);
    const image = create(device, { usage: COPYABLE });
    await image.write(pattern(0, 600));
    using dmaBuf = image.exportDmaBuf();
    expectBytes(texelsOf(dmaBuf, contentsOf), pattern(0, 600));
  });

  it("is imported without its exporter's usage where that is the only way", async () => {
    const image = create(scripted().device, { modifiers: [0n] });
    await image.write(pattern(0, 600));
    expectBytes(
      await scripted(WITHOUT_MODIFIERS)
        .device.importImage(await send(image))
        .read(),
      pattern(0, 600),
    );
  });
});

describe.runIf(process.platform === 'linux')('without modifiers', () => {
  it('a linear image is a LINEAR dma-buf, and an optimal one is none', async () => {
    const allocator = new Allocator(scripted().device);
    const options = { format: NV12, extent: EXTENT, usage: ['sampled'], exportable: ['dma-buf'] };
    const image = allocator.createImage({ ...options, tiling: 'linear' });
    await image.write(pattern(0, 600));
    using dmaBuf = image.exportDmaBuf();
    expectBytes(texelsOf(dmaBuf, contentsOf), pattern(0, 600));
    expect(errorOf(() => allocator.createImage(options).exportDmaBuf()).code).toBe('ERR_NOT_EXPORTABLE');
  });

  it('a linear image of a format that the device lacks is shared as an opaque fd too', async () => {
    const script = { unsupportedFormats: [formats.values[NV12]] };
    const options = { format: NV12, extent: EXTENT, usage: COPYABLE, tiling: 'linear', exportable: true };
    for (const dedicated of [true, false]) {
      const image = new Allocator(scripted(script).device).createImage({ ...options, dedicated });
      await image.write(pattern(0, 600));
      expectBytes(
        await scripted(script)
          .device.importImage(await send(image))
          .read(),
        pattern(0, 600),
      );
    }
  });

  it('a linear image that no buffer could stand in for is refused as an image', () => {
    const options = { format: BGRA, extent: EXTENT, usage: COPYABLE, tiling: 'linear', exportable: ['d3d12-heap'] };
    expect(() => new Allocator(scripted().device).createImage(options)).toThrow(/cannot share this image as/);
  });

  it('a bare dma-buf is a buffer of its whole size, which can be sent on', async () => {
    const { device } = scripted();
    const handle = producer()(pattern(0, 8192));
    const buffer = device.importBuffer(handle, { usage: ['storage-buffer'] });
    using opaque = ExternalHandle.copy('opaque-fd', handle.value);
    handle.dispose();
    expectBytes(await buffer.read(), pattern(0, 8192));
    const attachment = await send(buffer);
    // A release that knows only its own driver's dma-bufs refuses one from no known device.
    expect(attachment.descriptor).toMatchObject({ version: 1, deviceUUID: '00000000-0000-0000-0000-000000000000' });
    expectBytes(await scripted().device.importBuffer(attachment).read(), pattern(0, 8192));
    expect(() => device.importBuffer(opaque)).toThrow(/only a 'dma-buf' says enough alone/);
  });
});
