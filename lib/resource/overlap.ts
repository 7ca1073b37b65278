// Whether a copy would write bytes that it reads. A device copies in any order, so the result would be undefined.
import type { Block } from '../memory/block.js';
import { MAX_PLANES } from '../vk/drm.js';
import type { Texels } from './copy-commands.js';
import type { Copy } from './copy-steps.js';
import type { Place } from './image/access.js';

/** Rows of `rowSize` bytes, from `start` to `end` of a block. With no `pitch` it may be any of the bytes between. */
interface Footprint {
  readonly block: Block;
  readonly start: number;
  readonly end: number;
  readonly rowSize: number;
  readonly pitch: number | undefined;
}

/** For the copies of one call, whose resources are bound. */
export function overlaps(copies: readonly Copy[]): boolean {
  // One plane may land on another. Further copies are whole levels and layers, for which the first one speaks.
  const planes = copies.slice(0, MAX_PLANES);
  return planes.some((read) => planes.some((written) => readsWhatIsWritten(read, written)));
}

function readsWhatIsWritten(read: Copy, written: Copy): boolean {
  const [{ from }, { to }] = [read, written];
  if (from.holder.id === to.holder.id && 'aspect' in from.location && 'aspect' in to.location)
    return shareTexels(read, from.location, to.location);
  return shareBytes(footprintOf(read, from), footprintOf(written, to));
}

/** Within one image. */
function shareTexels({ aspect, blocks }: Copy, a: Texels, b: Texels): boolean {
  return (
    a.aspect === b.aspect &&
    a.mipLevel === b.mipLevel &&
    a.arrayLayer === b.arrayLayer &&
    Math.abs(a.origin.x - b.origin.x) < blocks.width * aspect.blockWidth &&
    Math.abs(a.origin.y - b.origin.y) < blocks.height * aspect.blockHeight &&
    Math.abs(a.origin.z - b.origin.z) < blocks.depth
  );
}

function footprintOf({ aspect, blocks }: Copy, { holder, location, plane }: Place): Footprint {
  const block = plane?.otherBlock ?? holder.boundBlock();
  const rowSize = blocks.width * aspect.blockSize;
  // Only the driver knows which of an image's bytes hold a box, unless a dma-buf's planes say so.
  const { offset, rowPitch: pitch } = plane ?? ('aspect' in location ? { offset: 0, rowPitch: undefined } : location);
  const start = holder.offset + offset;
  const end =
    pitch === undefined
      ? (plane?.otherBlock?.size ?? holder.offset + holder.size)
      : start + (blocks.height * blocks.depth - 1) * pitch + rowSize;
  return { block, start, end, rowSize, pitch };
}

function shareBytes(a: Footprint, b: Footprint): boolean {
  if (a.start >= b.end || b.start >= a.end || !a.block.hasPayloadOf(b.block)) return false;
  if (a.pitch === undefined || a.pitch !== b.pitch) return true;
  // The rows of two regions that lie side by side alternate.
  const shift = (((b.start - a.start) % a.pitch) + a.pitch) % a.pitch;
  return shift < a.rowSize || shift + b.rowSize > a.pitch;
}
