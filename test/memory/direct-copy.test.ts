// Direct copies around the sizes at which the addon splits them, populates pages and starts a second thread.
import { readdirSync } from 'node:fs';
import { describe, expect, it } from 'vitest';
import { backed, COPYABLE, expectBytes, onLinux, pattern, real, scripted } from '../support/helpers.js';

const MIB = 2 ** 20;
const SOURCE = pattern('direct', 25 * MIB);

describe('a direct copy of a buffer', () => {
  it.each([MIB, MIB + 1, MIB + 65_537, 2 * MIB + 4097, 24 * MIB + 3])(
    'moves exactly %i bytes, into new pages and then into old ones',
    async (size) => {
      const buffer = backed(real(), 'buffer', { size: size + 64, usage: COPYABLE });
      const guard = new Uint8Array(13).fill(0xa5);
      for (const offset of [0, 13 + size]) await buffer.write(guard, offset);
      const into = new Uint8Array(size + 27);
      for (const start of [1, 7]) {
        const bytes = SOURCE.subarray(start, start + size);
        await buffer.write(bytes, 13);
        await buffer.read({ size: size + 26, into });
        expectBytes(into.subarray(13, 13 + size), bytes);
        expect([into.subarray(0, 13), into.subarray(13 + size, -1), into.at(-1)]).toEqual([guard, guard, 0]);
      }
    },
  );

  it.each([
    [0, 4099],
    [4099, 0],
  ])('moves bytes from %i to %i within its own mapping', async (from, to) => {
    const buffer = backed(scripted().device, 'buffer', { size: 4 * MIB, usage: COPYABLE });
    const mapped = new Uint8Array(buffer.map());
    mapped.set(SOURCE.subarray(0, 4 * MIB));
    await buffer.write(mapped.subarray(from, from + 3 * MIB), to);
    expectBytes(mapped, SOURCE.slice(0, 4 * MIB).copyWithin(to, from, from + 3 * MIB));
  });

  onLinux('is complete, and has left no thread, when the call returns', async () => {
    const buffer = backed(scripted().device, 'buffer', { size: SOURCE.length, usage: COPYABLE });
    const mapped = new Uint8Array(buffer.map());
    const before = new Set(readdirSync('/proc/self/task'));
    const written = buffer.write(SOURCE);
    expectBytes(mapped, SOURCE);
    await written;
    // A thread is still listed for a moment after it has been joined.
    await expect.poll(() => readdirSync('/proc/self/task').filter((id) => !before.has(id))).toEqual([]);
  });
});

describe('a direct copy of rows', () => {
  const [COHERENT, NOT_COHERENT] = [1, 2];
  const linear = (width, height, memoryTypeIndex = COHERENT) => {
    const options = { format: 'r8-unorm', tiling: 'linear', extent: { width, height }, usage: COPYABLE };
    return backed(scripted().device, 'image', options, { memoryTypeIndex });
  };
  const expectRows = (actual, actualPitch, expected, expectedPitch, width, height) => {
    const row = (bytes, start) => bytes.subarray(start, start + width);
    const differs = (y) => Buffer.compare(row(actual, y * actualPitch), row(expected, y * expectedPitch)) !== 0;
    expect([...Array(height).keys()].filter(differs)).toEqual([]);
  };

  it.each([
    [2003, COHERENT],
    [8000, COHERENT],
    [2050, NOT_COHERENT],
  ])('keeps both pitches across chunks, with a rowPitch of %i in memory type %i', async (rowPitch, type) => {
    const [width, height] = [2003, 1100];
    const image = linear(width, height, type);
    await image.write(SOURCE.subarray(0, rowPitch * height), { rowPitch });
    expectRows(new Uint8Array(image.map()), image.subresourceLayout().rowPitch, SOURCE, rowPitch, width, height);
    const into = new Uint8Array((width + 1) * height).fill(9);
    await image.read({ into, rowPitch: width + 1 });
    expectRows(into, width + 1, SOURCE, rowPitch, width, height);
    expect(new Set(Array.from({ length: height }, (_, y) => into[y * (width + 1) + width]))).toEqual(new Set([9]));
  });

  it('spreads out rows that lie packed in its own mapping', async () => {
    const [width, height] = [37, 50];
    const image = linear(width, height);
    const packed = new Uint8Array(image.map(0, width * height));
    packed.set(SOURCE.subarray(0, packed.length));
    await image.write(packed);
    expect(image.subresourceLayout().rowPitch).toBeGreaterThan(width);
    expectBytes(await image.read(), SOURCE.subarray(0, packed.length));
  });
});
