// Cuts a range of tightly packed texel blocks into boxes, which is all that a copy command can name.
import type { Box, Extent } from '../../vk/aspects.js';

export function volumeOf({ width, height, depth }: Extent): number {
  return width * height * depth;
}

/** The boxes that cover `count` blocks from the `first`, in order. Each is contiguous and has at most `limit`. */
export function* boxesOf(extent: Extent, first: number, count: number, limit: number): Generator<Box> {
  const row = extent.width;
  const slice = row * extent.height;
  for (let at = first; at < first + count;) {
    const room = Math.min(first + count - at, limit);
    const x = at % row;
    const y = Math.floor(at / row) % extent.height;
    const width = Math.min(row - x, room);
    const height = width < row ? 1 : Math.min(extent.height - y, Math.floor(room / row));
    const depth = width * height < slice ? 1 : Math.floor(room / slice);
    yield { x, y, z: Math.floor(at / slice), width, height, depth };
    at += width * height * depth;
  }
}
