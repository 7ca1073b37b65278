// copyTo() between two objects that are over the same bytes. On the test driver, which takes a memfd for a dma-buf.
import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { Allocator } from '../../lib/index.js';
import { MODIFIERS } from '../driver/profile.mjs';
import { COPYABLE, expectBytes, pattern, scripted } from '../support/helpers.js';

const SIZE = 4096;
const refusal = { code: 'ERR_VALIDATION', message: expect.stringContaining('shares bytes with the source') };

async function filledBuffer(device, exportable) {
  const buffer = new Allocator(device).createBuffer({ size: SIZE, usage: COPYABLE, exportable });
  await buffer.write(pattern(0, SIZE));
  return buffer;
}

/** The place of each byte of a 16 x 4 NV12 frame, in the order in which read() gives them. */
const placesOf = (planes) =>
  [4, 2].flatMap((rows, plane) =>
    Array.from({ length: 16 * rows }, (_, i) => planes[plane].offset + (i >> 4) * planes[plane].stride + (i & 15)),
  );

describe.runIf(process.platform === 'linux')('a copy within one payload', () => {
  it.each(['opaque-fd', 'dma-buf'])('from a buffer to its own import as %s may not overlap', async (type) => {
    const { device } = scripted();
    const [buffer, other] = [await filledBuffer(device, [type]), await filledBuffer(device, [type])];
    using exported = buffer.export(type);
    const imported = device.importBuffer(exported);
    const shifted = (offset) => ({ source: { size: 100 }, target: { offset } });
    await expect(buffer.copyTo(imported, shifted(99))).rejects.toMatchObject(refusal);
    await expect(imported.copyTo(buffer, shifted(99))).rejects.toMatchObject(refusal);
    await imported.copyTo(buffer, shifted(100));
    expectBytes(await buffer.read(100, 100), pattern(0, SIZE).subarray(0, 100));
    await imported.copyTo(other, shifted(99));
  });

  it.each([
    ['VkImages', {}],
    ['buffers', { extensions: { VK_EXT_image_drm_format_modifier: false } }],
  ])('between two frames held in %s is refused if they share a byte, and else is right', async (_, script) => {
    const { device } = scripted(script);
    const buffer = await filledBuffer(device, ['dma-buf']);
    using exported = buffer.export('dma-buf');
    const anyPlanes = fc
      .tuple(fc.nat(24), fc.nat(8))
      .map(([start, gap]) =>
        [start, start + 8 + gap].map((unit) => ({ fd: exported.handle, offset: 16 * unit, stride: 32 })),
      );
    const frameOf = (planes) => device.importDmaBuf({ fourcc: 'NV12', width: 16, height: 4, modifier: 0n, planes });
    const outcomes = new Set();

    const property = fc.asyncProperty(anyPlanes, anyPlanes, async (from, to) => {
      await buffer.write(pattern(0, SIZE));
      using source = frameOf(from);
      using target = frameOf(to);
      const [read, written] = [placesOf(from), placesOf(to)];
      const shared = read.some((place) => written.includes(place));
      outcomes.add(shared);
      if (shared) return void (await expect(source.copyTo(target)).rejects.toMatchObject(refusal));
      await source.copyTo(target);
      const expected = pattern(0, SIZE).slice();
      written.forEach((place, i) => (expected[place] = expected[read[i]]));
      expectBytes(await buffer.read(), expected);
    });
    await fc.assert(property, { seed: 13, numRuns: 100 });
    expect(outcomes.size).toBe(2);
  });

  it('between tiled frames is refused for one frame, and allowed for two of a pool', async () => {
    const { device } = scripted();
    const extent = { width: 64, height: 64 };
    const options = { format: 'b8g8r8a8-unorm', extent, usage: COPYABLE, modifiers: [MODIFIERS.tiled] };
    const pool = new Allocator(device).createPool({ sample: options, exportable: ['dma-buf'] });
    const [first, second] = [pool.createImage(options), pool.createImage(options)];
    expect(second.memory).toBe(first.memory);
    await first.write(pattern(0, 64 * 64 * 4));
    using dmaBuf = second.exportDmaBuf();
    const imported = device.importDmaBuf(dmaBuf);
    await expect(second.copyTo(imported)).rejects.toMatchObject(refusal);
    await first.copyTo(imported);
    expectBytes(await second.read(), pattern(0, 64 * 64 * 4));
  });
});
