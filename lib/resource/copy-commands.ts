// Records the copy of a box of texel blocks, whether each end of it is a VkBuffer or a VkImage.
import type { ImageBox, Native } from '../driver/native.js';
import { isDepthOrStencil, type Aspect, type Box, type Extent, type Offset } from '../vk/aspects.js';

/** Texel blocks that lie row after row in a buffer, in memory or in an array. All three are in bytes. */
export interface Rows {
  readonly offset: number;
  readonly rowPitch: number;
  readonly depthPitch: number;
}

/** The texels of one aspect of one subresource of an image, from `origin` on. */
export interface Texels {
  readonly aspect: Aspect;
  readonly imageType: number;
  readonly mipLevel: number;
  readonly arrayLayer: number;
  readonly origin: Offset;
  /** Of the whole aspect at this mip level. */
  readonly extent: Extent;
}

/** One end of a copy. Rows are in a VkBuffer, and texels in a VkImage. */
export interface End {
  readonly id: number;
  readonly location: Rows | Texels;
}

/** Where the block at `x`, `y`, `z` starts. */
export function offsetIn({ offset, rowPitch, depthPitch }: Rows, { blockSize }: Aspect, { x, y, z }: Offset): number {
  return offset + z * depthPitch + y * rowPitch + x * blockSize;
}

/** Rows in which `box` comes first, tightly packed, as it does in a staging buffer. */
export function packedRows(aspect: Aspect, box: Box): Rows {
  const rowPitch = box.width * aspect.blockSize;
  const pitches = { rowPitch, depthPitch: rowPitch * box.height };
  return { offset: -offsetIn({ offset: 0, ...pitches }, aspect, box), ...pitches };
}

/** False where Vulkan has no command for the pair, so that the copy has to pass through a staging buffer. */
export function canCopyDirectly(aspect: Aspect, from: Rows | Texels, to: Rows | Texels): boolean {
  if ('aspect' in from && 'aspect' in to) return (from.imageType === 0) === (to.imageType === 0);
  const rows = 'aspect' in from ? to : 'aspect' in to ? from : undefined;
  if (rows === undefined || 'aspect' in rows) return true;
  const { blockSize } = aspect;
  const alignment = isDepthOrStencil(aspect) ? 4 : blockSize;
  return rows.offset % alignment === 0 && rows.rowPitch % blockSize === 0 && rows.rowPitch < 2 ** 31;
}

/** `box` counts blocks from the start of each end. If it has several slices, it has all the rows of each. */
export function recordCopy(native: Native, slot: number, aspect: Aspect, from: End, to: End, box: Box): void {
  const [source, target] = [from.location, to.location];
  const withBuffer = (texels: Texels, rows: Rows) => {
    const rowLength = (rows.rowPitch / aspect.blockSize) * aspect.blockWidth;
    native.copyBufferImage(slot, from.id, to.id, imageBox(texels, box), offsetIn(rows, aspect, box), rowLength);
  };
  if ('aspect' in source) {
    if ('aspect' in target) native.copyImage(slot, from.id, to.id, imageBox(source, box), imageBox(target, box));
    else withBuffer(source, target);
  } else if ('aspect' in target) {
    withBuffer(target, source);
  } else {
    const [start, end] = [offsetIn(source, aspect, box), offsetIn(target, aspect, box)];
    const [rowSize, rows] = [box.width * aspect.blockSize, box.height * box.depth];
    native.copyBufferRows(slot, from.id, to.id, start, source.rowPitch, end, target.rowPitch, rowSize, rows);
  }
}

/** Commands count texels, and a compressed image may end inside its last block. */
function imageBox({ aspect, mipLevel, arrayLayer, origin, extent }: Texels, box: Box): ImageBox {
  const x = origin.x + box.x * aspect.blockWidth;
  const y = origin.y + box.y * aspect.blockHeight;
  const width = Math.min(box.width * aspect.blockWidth, extent.width - x);
  const height = Math.min(box.height * aspect.blockHeight, extent.height - y);
  return { aspect: aspect.mask, mipLevel, arrayLayer, x, y, z: origin.z + box.z, width, height, depth: box.depth };
}
