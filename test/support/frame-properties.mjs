// Random regions of an image, and the check that reading, writing and copying them agrees with the plain model.
import assert from 'node:assert/strict';
import fc from 'fast-check';
import { ModelImage, rowStarts } from './frames.mjs';
import { pattern } from './pattern.mjs';

/** A size that the format can have, up to 48 x 12 of its coarsest units. A compressed image may end inside a block. */
export function anySize({ format, planes }) {
  const { across, down } = planes.at(-1);
  const length = (unit, most) =>
    format.endsWith('-block')
      ? fc.integer({ min: 1, max: unit * most })
      : fc.integer({ min: 1, max: most }).map((count) => count * unit);
  return fc.record({ width: length(across, 48), height: length(down, 12) });
}

/** What to do to some region of some plane. The numbers are reduced to fit the image. */
export const anyOperations = fc.array(
  fc.record({
    verb: fc.constantFrom('read', 'write', 'copy out', 'copy in', 'copy to image'),
    corners: fc.array(fc.nat(100), { minLength: 4, maxLength: 4 }),
    plane: fc.option(fc.nat(2), { nil: undefined, freq: 2 }),
    padding: fc.option(fc.nat(9), { nil: undefined, freq: 3 }),
    offset: fc.nat(9),
  }),
  { minLength: 1, maxLength: 4 },
);

function choose(model, { corners: [left, top, right, bottom], plane: wanted, padding }) {
  const plane = wanted === undefined ? undefined : wanted % model.planes.length;
  const { across, down } = model.planes.at(plane ?? -1);
  const span = (from, to, unit, length) => {
    const units = Math.ceil(length / unit);
    const start = from % units;
    return [start * unit, Math.min((1 + (to % (units - start))) * unit, length - start * unit)];
  };
  const [[x, width], [y, height]] = [span(left, right, across, model.width), span(top, bottom, down, model.height)];
  const rows = model.rows({ x, y, width, height }, plane);
  const region =
    plane > 0 ? { x: x / across, y: y / down, width: width / across, height: height / down } : { x, y, width, height };
  const step = plane === undefined && model.planes.length === 3 ? 2 : 1;
  const rowPitch = padding === undefined ? undefined : rows[0].length + step * padding;
  return { rows, texels: { plane, region }, rowPitch, starts: rowStarts(rows, rowPitch), whole: { width, height } };
}

const same = (actual, expected, what) => assert.ok(Buffer.compare(actual, expected) === 0, `${what}: the bytes differ`);

/** Plays the operations on both, which have the same texels at first and at last. `allocator` makes what copies need. */
export async function playOperations(allocator, image, model, operations) {
  for (const [index, operation] of operations.entries()) {
    const { verb, offset } = operation;
    const { rows, texels, rowPitch, starts, whole } = choose(model, operation);
    const noise = pattern(`operation ${index}`, starts.at(-1));
    const withRows = noise.slice();
    rows.forEach((row, i) => withRows.set(row, starts[i]));
    const buffer = allocator.createBuffer({ size: offset + noise.length, usage: ['transfer-src'] });
    await buffer.write(noise, offset);

    if (verb === 'read') {
      same(await image.read({ ...texels, rowPitch, into: noise.slice() }), withRows, verb);
    } else if (verb === 'copy out') {
      await image.copyTo(buffer, { source: texels, target: { offset, rowPitch } });
      same(await buffer.read(offset), withRows, verb);
    } else if (verb === 'copy to image') {
      const { across, down } = model.planes.at(-1);
      const extent = { width: model.width + across, height: model.height + down };
      await copyToImage(allocator, image, model, texels, rows, extent, whole);
    } else {
      if (verb === 'write') await image.write(noise, { ...texels, rowPitch });
      else await buffer.copyTo(image, { source: { offset, rowPitch }, target: texels });
      rows.forEach((row, i) => row.set(noise.subarray(starts[i], starts[i] + row.length)));
    }
    buffer.dispose();
  }
  same(await image.read(), model.bytes, 'the whole image');
}

/** Into the top left corner of an image of the device's own. */
async function copyToImage(allocator, image, model, texels, rows, extent, whole) {
  const compressed = image.format.endsWith('-block');
  const size = compressed ? whole : extent;
  const target = allocator.createImage({
    format: image.format,
    extent: size,
    usage: ['transfer-dst'],
    tiling: image.fourcc === undefined || image.format === 'r32-uint' ? 'optimal' : 'linear',
  });
  const expected = new ModelImage(model, size.width, size.height, 'target');
  await target.write(expected.bytes);
  await image.copyTo(target, { source: texels, target: { plane: texels.plane, region: {} } });
  expected.rows({ x: 0, y: 0, ...whole }, texels.plane).forEach((row, i) => row.set(rows[i]));
  same(await target.read(), expected.bytes, 'copy to image');
  target.dispose();
}
