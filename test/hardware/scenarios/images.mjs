// Images of odd sizes and many formats. Each is either refused when it is created, with a code, or works in full.
import assert from 'node:assert/strict';
import { Allocator } from 'vkmem';
import { assertPattern, pattern, scoped } from '../../scenarios/support/fixtures.mjs';
import { openTestDevice } from '../../support/device.mjs';
import { forEachCase, sharedTypes } from '../support/cases.mjs';

const USAGE = ['sampled', 'transfer-src', 'transfer-dst'];

/** A format for each size and shape of texel block: its bytes, and its width and height in texels. */
const BLOCKS = {
  'r8-unorm': [1],
  'r5g6b5-unorm-pack16': [2],
  'r8g8b8-unorm': [3],
  'b8g8r8a8-unorm': [4],
  'a2b10g10r10-unorm-pack32': [4],
  'r16g16b16-unorm': [6],
  'r16g16b16a16-sfloat': [8],
  'r32g32b32-sfloat': [12],
  'r32g32b32a32-sfloat': [16],
  'd16-unorm': [2],
  's8-uint': [1],
  'bc1-rgba-unorm-block': [8, 4, 4],
  'bc7-unorm-block': [16, 4, 4],
  'etc2-r8g8b8-unorm-block': [8, 4, 4],
  'astc-6x5-unorm-block': [16, 6, 5],
  'g8b8g8r8-422-unorm': [4, 2, 1],
  'g8-b8r8-2plane-420-unorm': [6, 2, 2],
  'g8-b8-r8-3plane-420-unorm': [6, 2, 2],
  'g10x6-b10x6r10x6-2plane-420-unorm-3pack16': [12, 2, 2],
};
const FORMATS = Object.keys(BLOCKS);

/** Subsampled formats need even sizes, so theirs are twice an odd number. */
function extentOf(format, [width, height, depth = 1]) {
  const even = (size) => (/-42[02]-/.test(format) ? 2 * ((size >> 1) | 1) : size);
  return { width: even(width), height: even(height), depth };
}

function packedSize(format, { width, height, depth }, level = 0) {
  const [bytes, blockWidth = 1, blockHeight = 1] = BLOCKS[format];
  const count = (texels, perBlock) => Math.ceil(Math.max(1, texels >> level) / perBlock);
  return bytes * count(width, blockWidth) * count(height, blockHeight) * count(depth, 1);
}

/** Undefined if the device has no such image. */
function tryCreate(allocator, options) {
  try {
    return allocator.createImage({ usage: USAGE, ...options });
  } catch (error) {
    if (['ERR_UNSUPPORTED', 'ERR_NOT_EXPORTABLE'].includes(error.code)) return undefined;
    throw error;
  }
}

export const scenarios = {
  async 'images keep their texels side by side, and copyTo changes their tiling'(t) {
    const allocator = new Allocator(scoped(t, openTestDevice()));
    const cases = {
      format: FORMATS,
      size: [
        [1, 1],
        [67, 35],
      ],
      tiling: ['optimal', 'linear'],
    };
    await forEachCase(cases, async ({ format, size, tiling }, seed) => {
      const extent = extentOf(format, size);
      const bytes = packedSize(format, extent);
      const [image, neighbour] = [0, 1].map(() => tryCreate(allocator, { format, extent, tiling }));
      if (!image) return false;
      await image.write(pattern(seed, bytes));
      await neighbour.write(pattern('neighbour', bytes));
      assertPattern(await image.read(), seed, bytes);

      const copy = tryCreate(allocator, { format, extent, tiling: tiling === 'linear' ? 'optimal' : 'linear' });
      if (copy) await image.copyTo(copy);
      if (copy) assertPattern(await copy.read(), seed, bytes);
      assertPattern(await neighbour.read(), 'neighbour', bytes);
    });
  },

  async 'images are shared as each handle type, in both directions'(t) {
    const [exporter, importer] = [0, 1].map(() => scoped(t, openTestDevice()));
    const allocator = new Allocator(exporter);
    const placings = [
      { tiling: 'optimal' },
      { tiling: 'linear', dedicated: true },
      { tiling: 'linear', dedicated: false },
      { tiling: 'linear', hostAccess: 'random' },
    ];
    const cases = { format: FORMATS, type: sharedTypes(exporter), placing: placings };
    await forEachCase(cases, async ({ format, type, placing }, seed) => {
      const extent = extentOf(format, [333, 21]);
      const bytes = packedSize(format, extent);
      const image = tryCreate(allocator, { format, extent, exportable: [type], ...placing });
      if (!image) return false;
      await image.write(pattern(seed, bytes));
      const exported = image.export();
      const imported = importer.importImage(exported);
      assertPattern(await imported.read(), seed, bytes);
      await imported.write(pattern('answer', bytes));
      assertPattern(await image.read(), 'answer', bytes);
      for (const each of [exported, imported, image]) each.dispose();
    });
  },

  async 'frames of each layout and of tiny sizes are shared with the modifiers that the driver lists'(t) {
    const [exporter, importer] = [0, 1].map(() => scoped(t, openTestDevice()));
    if (!sharedTypes(exporter).includes('dma-buf')) return t.skip('the driver exports no dma-buf here');
    const allocator = new Allocator(exporter);
    const usage = ['transfer-src', 'transfer-dst'];
    const formats = FORMATS.filter((format) => /^(r8-|b8|r16g16b16a16|g)/.test(format));
    await forEachCase(
      {
        format: formats,
        size: [
          [2, 2],
          [333, 21],
        ],
      },
      async ({ format, size }, seed) => {
        const extent = extentOf(format, size);
        const bytes = packedSize(format, extent);
        const listed = exporter.drmModifiers({ format }).map(({ modifier }) => [modifier]);
        // The first and the last stand for all: modifiers.test.ts has every one.
        for (const modifiers of [true, listed[0], listed.at(-1)]) {
          const image = tryCreate(allocator, { format, extent, usage, modifiers });
          assert.ok(image || modifiers !== true, 'No modifier was chosen');
          if (!image) continue;
          await image.write(pattern(seed, bytes));
          assertPattern(await importer.importDmaBuf(scoped(t, image.exportDmaBuf())).read(), seed, bytes);
        }
      },
    );
  },

  async 'every level and layer of a shared 1D, 2D, 3D or cube image has its own texels'(t) {
    const [exporter, importer] = [0, 1].map(() => scoped(t, openTestDevice()));
    const allocator = new Allocator(exporter);
    const shapes = [
      { imageType: '1d', size: [1001, 1], arrayLayers: 2 },
      { size: [45, 19], mipLevels: 6, arrayLayers: 2 },
      { size: [13, 9, 5], mipLevels: 3 },
      { size: [17, 17], arrayLayers: 6, flags: ['cube-compatible'] },
    ];
    const cases = { format: ['b8g8r8a8-unorm', 'r8-unorm', 'bc1-rgba-unorm-block'], shape: shapes };
    await forEachCase(cases, async ({ format, shape: { size, ...shape } }) => {
      const extent = extentOf(format, size);
      const image = tryCreate(allocator, { format, extent, ...shape, exportable: true });
      if (!image) return false;
      const upTo = (count = 1) => [...Array(count).keys()];
      const parts = { mipLevel: upTo(shape.mipLevels), arrayLayer: upTo(shape.arrayLayers) };
      const sizeOf = ({ mipLevel }) => packedSize(format, extent, mipLevel);
      await forEachCase(parts, (part, seed) => image.write(pattern(seed, sizeOf(part)), part));
      const imported = importer.importImage(scoped(t, image.export()));
      await forEachCase(parts, async (part, seed) => assertPattern(await imported.read(part), seed, sizeOf(part)));
    });
  },

  async 'the mapped rows of a linear image lie where subresourceLayout says, in its import too'(t) {
    const [exporter, importer] = [0, 1].map(() => scoped(t, openTestDevice()));
    const allocator = new Allocator(exporter);
    const cases = { format: ['r8-unorm', 'b8g8r8a8-unorm'], width: [1, 333, 1080, 1921], type: sharedTypes(exporter) };
    await forEachCase(cases, async ({ format, width, type }, seed) => {
      const options = { format, extent: { width, height: 5 }, tiling: 'linear', hostAccess: 'random' };
      const image = tryCreate(allocator, { ...options, exportable: [type] });
      if (!image) return false;
      const row = width * BLOCKS[format][0];
      const texels = pattern(seed, 5 * row);
      await image.write(texels);
      for (const each of [image, importer.importImage(scoped(t, image.export()))]) {
        const { offset, rowPitch } = each.subresourceLayout();
        const lastRow = new Uint8Array(each.map(), offset + 4 * rowPitch, row);
        each.invalidate();
        assert.deepEqual(lastRow, texels.subarray(4 * row));
      }
    });
  },

  async 'attachments of each kind can be allocated and shared'(t) {
    const [exporter, importer] = [0, 1].map(() => scoped(t, openTestDevice()));
    const allocator = new Allocator(exporter);
    const kinds = [
      { format: 'b8g8r8a8-srgb', usage: ['color-attachment', 'sampled'], flags: ['mutable-format'] },
      { format: 'r16g16b16a16-sfloat', usage: ['color-attachment', 'storage'] },
      { format: 'b8g8r8a8-unorm', usage: ['color-attachment', 'transient-attachment'], samples: 4 },
      { format: 'd24-unorm-s8-uint', usage: ['depth-stencil-attachment'] },
      { format: 'd32-sfloat', usage: ['depth-stencil-attachment'], samples: 4 },
    ];
    await forEachCase({ kind: kinds, exportable: [false, true] }, ({ kind, exportable }) => {
      const image = tryCreate(allocator, { ...kind, extent: { width: 1921, height: 1081 }, exportable });
      if (!image) return false;
      if (exportable) assert.equal(importer.importImage(scoped(t, image.export())).size, image.size);
      else assert.ok(image.offset + image.size <= image.memory.size);
    });
  },
};
