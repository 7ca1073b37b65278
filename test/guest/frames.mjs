// Frames in real dma-bufs: from the kernel's camera and allocators, and to EGL.
import assert from 'node:assert/strict';
import { closeSync } from 'node:fs';
import { Allocator, ExternalHandle } from 'vkmem';
import * as kernel from '../beds/guest/kernel.mjs';
import { scoped } from '../scenarios/support/fixtures.mjs';
import { openTestDevice } from '../support/device.mjs';
import { playOperations } from '../support/frame-properties.mjs';
import { FRAME_FORMATS, ModelImage, texelsOf } from '../support/frames.mjs';
import { pattern } from '../support/pattern.mjs';
import { colourAt, paint } from './support/colours.mjs';
import { readWithEgl } from './support/egl.mjs';

const COPYABLE = ['transfer-src', 'transfer-dst'];
/** All but the four whose channel order Vulkan does not have, and the two of three bytes, which this EGL refuses. */
const FOURCCS = 'AR24 XR24 AB24 XB24 R8 GR88 R16 GR32 AR30 XR30 AB30 XB30 AB4H XB4H NV12 NV16 P010 YU12 YUYV UYVY';

/** One that reaches the frames directly, and one that does so through its queue. */
const bothRoutes = (t) => [false, true].map((forceStaging) => scoped(t, openTestDevice({ forceStaging })));
const assertBytes = (actual, expected, what) => assert.ok(Buffer.compare(actual, expected) === 0, `${what} differs`);

function closed(t, fd) {
  t.after(() => closeSync(fd));
  return fd;
}

export const scenarios = {
  async "a camera's frame has the bytes that the kernel shows, in one dma-buf or two, with or without padding"(t) {
    const devices = bothRoutes(t);
    const size = { width: 320, height: 180 };
    for (const [code, fourcc, stride] of [
      ['NV12', 'NV12', 0],
      ['NV12', 'NV12', 344],
      ['NM12', 'NV12', 384],
      ['YUYV', 'YUYV', 0],
    ]) {
      const buffers = kernel.cameraFrame({ fourcc: code, ...size, stride });
      const planes = buffers.map(({ fd, stride }) => ({ fd: closed(t, fd), offset: 0, stride }));
      if (code === 'NV12') planes.push({ ...planes[0], offset: planes[0].stride * size.height });
      const frame = { fourcc, ...size, modifier: 0n, planes };
      const expected = texelsOf(frame, kernel.readDmaBuf);
      for (const device of devices) {
        const image = device.importDmaBuf(frame);
        assertBytes(await image.read(), expected, `${code} at stride ${stride}`);
        const { format, extent } = image;
        const kept = new Allocator(device).createImage({ format, extent, usage: COPYABLE, tiling: 'linear' });
        await image.copyTo(kept);
        image.dispose();
        assertBytes(await kept.read(), expected, `The copy of ${code} at stride ${stride}`);
      }
    }
  },

  async 'padded rows and an offset are read and written right, and a bare dma-buf is a buffer'(t) {
    const operations = ['read', 'write', 'copy out', 'copy in', 'copy to image'].map((verb, i) => {
      return { verb, corners: [3 + i, 1, 20, 5], padding: i, offset: i };
    });
    for (const device of bothRoutes(t)) {
      for (const [fourcc, ...planes] of [
        ['AR24', [0, 400]],
        ['AR24', [4096, 448]],
        ['AR24', [3, 401]],
        ['BG24', [0, 304]],
        ['NV12', [64, 128], [2048, 192]],
      ]) {
        const model = new ModelImage(FRAME_FORMATS[fourcc], 100, 8);
        const layout = planes.map(([offset, stride]) => ({ handle: 0, offset, stride }));
        const [contents] = model.layOut(layout);
        const fd = closed(t, kernel.udmabuf(contents.length));
        kernel.writeDmaBuf(fd, contents);
        const frame = { fourcc, width: 100, height: 8, modifier: 0n, planes: layout.map((each) => ({ ...each, fd })) };
        await playOperations(new Allocator(device), device.importDmaBuf(frame), model, operations);
        assertBytes(kernel.readDmaBuf(fd), model.layOut(layout)[0], `${fourcc} at ${planes}`);
      }
      const handle = scoped(t, ExternalHandle.adopt('dma-buf', kernel.heapBuffer(8192)));
      kernel.writeDmaBuf(handle.value, pattern(0, 8192));
      assertBytes(await device.importBuffer(handle).read(), pattern(0, 8192), 'A bare dma-buf');
    }
  },

  async 'EGL sees the colours that were written to an exported image, for each fourcc'(t) {
    const device = scoped(t, openTestDevice());
    const allocator = new Allocator(device);
    const [width, height] = [38, 6];
    const fd = closed(t, kernel.udmabuf(12288));
    const frames = [];
    for (const fourcc of FOURCCS.split(' ')) {
      const count = fourcc === 'YU12' ? 3 : /^(NV|P0)/.test(fourcc) ? 2 : 1;
      const planes = [0, 4096, 8192].slice(0, count).map((offset) => ({ fd, offset, stride: 384 }));
      const { format } = scoped(t, device.importDmaBuf({ fourcc, width, height, modifier: 0n, planes }));
      // With a usage that no buffer has, the layout is the driver's own.
      const sampled = device.drmModifiers({ format, usage: ['sampled'] }).length > 0;
      const usage = sampled ? ['sampled'] : COPYABLE;
      const image = allocator.createImage({ format, extent: { width, height }, usage, modifiers: true });
      await image.write(paint(format, width, height));
      const exported = scoped(t, image.exportDmaBuf());
      assert.equal(exported.fourcc.trim(), fourcc.replace(/^X/, 'A'));
      frames.push({ ...exported, fourcc: fourcc.padEnd(4) });
    }

    readWithEgl(frames).forEach((picture, i) => {
      const { fourcc } = frames[i];
      const channels = /^R[0-9]/.test(fourcc) ? 1 : fourcc.startsWith('GR') ? 2 : fourcc.startsWith('A') ? 4 : 3;
      for (let texel = 0; texel < width * height; texel++) {
        const written = colourAt(texel % width, Math.floor(texel / width));
        const expected = [0, 0, 0, 1].map((absent, c) => 255 * (c < channels ? written[c] : absent));
        const seen = [...picture.subarray(4 * texel, 4 * texel + 4)];
        // Ten-bit formats have two bits of alpha.
        const near = (value, c) => Math.abs(value - expected[c]) <= (c === 3 && fourcc.endsWith('30') ? 43 : 3);
        assert.ok(seen.every(near), `'${fourcc}' has ${seen} at texel ${texel}, not ${expected}`);
      }
    });
  },
};
