import type { Box } from '../../driver/native.js';

// Cuts a range of tightly packed texels into boxes, which is all that a copy command can name.

/** One mip level of one array layer. */
export type Subresource = Omit<Box, 'x' | 'y' | 'z'>;

/** The boxes that cover `count` texels from the `first`, in order. Each is contiguous and has at most `limit`. */
export function* boxesOf(level: Subresource, first: number, count: number, limit: number): Generator<Box> {
  const row = level.width;
  const slice = row * level.height;
  for (let at = first; at < first + count;) {
    const room = Math.min(first + count - at, limit);
    const x = at % row;
    const y = Math.floor(at / row) % level.height;
    const width = Math.min(row - x, room);
    const height = width < row ? 1 : Math.min(level.height - y, Math.floor(room / row));
    const depth = width * height < slice ? 1 : Math.floor(room / slice);
    yield { ...level, x, y, z: Math.floor(at / slice), width, height, depth };
    at += width * height * depth;
  }
}
