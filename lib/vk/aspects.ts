// How a format divides into the parts that a copy can name, and each of those into texel blocks.
import { formatAspects, texelSizes } from './generated/enums.js';

/** Bits of `VkImageAspectFlags`. The later planes of each kind follow their first. */
export const ASPECT = { color: 0x1, depth: 0x2, stencil: 0x4, plane0: 0x10, memoryPlane0: 0x80 } as const;

/** The colour, the depth, the stencil or one plane of a format. */
export interface Aspect {
  /** Its bit of `VkImageAspectFlags`. */
  readonly mask: number;
  /** The bytes that one texel block takes in a buffer. A block is one texel, except in compressed and packed 4:2:2 formats. */
  readonly blockSize: number;
  readonly blockWidth: number;
  readonly blockHeight: number;
  /** How many times narrower than the image it is. */
  readonly widthDivisor: number;
  readonly heightDivisor: number;
}

export interface Extent {
  readonly width: number;
  readonly height: number;
  readonly depth: number;
}

export interface Offset {
  readonly x: number;
  readonly y: number;
  readonly z: number;
}

export interface Box extends Offset, Extent {}

const known = new Map<number, readonly Aspect[]>();

/** The aspects of a format of Vulkan 1.1: its planes in order, or depth before stencil. */
export function aspectsOf(format: number): readonly Aspect[] {
  let aspects = known.get(format);
  if (aspects === undefined) {
    const rows = formatAspects[format] ?? [[ASPECT.color, texelSizes[format]!, 1, 1, 1, 1] as const];
    aspects = rows.map(([mask, blockSize, blockWidth, blockHeight, widthDivisor, heightDivisor]) => {
      return { mask, blockSize, blockWidth, blockHeight, widthDivisor, heightDivisor };
    });
    known.set(format, aspects);
  }
  return aspects;
}

export function isDepthOrStencil({ mask }: Aspect): boolean {
  return (mask & (ASPECT.depth | ASPECT.stencil)) !== 0;
}

/** What a barrier names to cover a whole image. 'color' stands for all planes. */
export function aspectMaskOf(format: number): number {
  return aspectsOf(format).reduce((all, aspect) => all | (isDepthOrStencil(aspect) ? aspect.mask : ASPECT.color), 0);
}

/** What an image's width and height have to be multiples of, because its chroma is subsampled. */
export function subsamplingOf(format: number): { readonly width: number; readonly height: number } {
  const { blockWidth, blockHeight, widthDivisor, heightDivisor } = aspectsOf(format).at(-1)!;
  // Only packed 4:2:2 has blocks of one row. A compressed image, unlike it, may end inside a block.
  return { width: blockHeight === 1 ? blockWidth * widthDivisor : 1, height: heightDivisor };
}

/** The rows that an aspect has in an image of this size, and the bytes in each. */
export function rowsOf(aspect: Aspect, { width, height }: Omit<Extent, 'depth'>): { rows: number; rowSize: number } {
  return {
    rows: Math.ceil(height / aspect.heightDivisor / aspect.blockHeight),
    rowSize: Math.ceil(width / aspect.widthDivisor / aspect.blockWidth) * aspect.blockSize,
  };
}
