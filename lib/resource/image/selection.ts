// Reads which part of an image a caller means, and works out how its texels lie in an array or a buffer.
import { integer, oneOf, options, outOfRange, uint32 } from '../../base/arguments.js';
import type { Selection } from '../../validate/rules/image/copy.js';
import { ASPECT, aspectsOf, type Box, type Extent } from '../../vk/aspects.js';
import type { ImageInfo } from '../../vk/create-info.js';
import { MAX_PLANES } from '../../vk/drm.js';
import type { Rows, Texels } from '../copy-commands.js';

/** One mip level of one layer of an image, and perhaps only one of its planes or aspects. */
export interface SubresourceOptions {
  /** Default: 0. */
  readonly mipLevel?: number;
  /** Default: 0. */
  readonly arrayLayer?: number;
  /** One plane of a format such as NV12, counted from 0. Default: all of them, one after another. */
  readonly plane?: number;
  /** Needed only for a format that has both depth and stencil, which are copied apart. */
  readonly aspect?: 'color' | 'depth' | 'stencil';
}

/** A box within an image. It counts the texels of the mip level, or those of the plane if `plane` names one. */
export interface ImageRegion {
  /** Default: 0. */
  readonly x?: number;
  /** Default: 0. */
  readonly y?: number;
  /** Default: 0. */
  readonly z?: number;
  /** Default: as far as the edge. */
  readonly width?: number;
  /** Default: as far as the edge. */
  readonly height?: number;
  /** Default: as far as the edge. */
  readonly depth?: number;
}

/** Which texels of an image are meant, and how they lie in the caller's bytes: row after row, and slice after slice. */
export interface TexelOptions extends SubresourceOptions {
  /** Default: all of it. */
  readonly region?: ImageRegion;
  /**
   * The bytes from one row to the next. Of several planes it is the first one's, and the others' are in proportion to
   * their rows. Default: the rows are tightly packed.
   */
  readonly rowPitch?: number;
}

export const SUBRESOURCE_KEYS = ['mipLevel', 'arrayLayer', 'plane', 'aspect'] as const;
const REGION_KEYS = ['x', 'y', 'z', 'width', 'height', 'depth'] as const;

export interface ImageSelection extends Selection {
  readonly info: ImageInfo;
  readonly mipLevel: number;
  readonly arrayLayer: number;
}

/** What a selection has of one aspect. */
export interface Part extends Texels {
  /** The aspect's place among those of the format. */
  readonly plane: number;
  /** The size of the region, in texel blocks. */
  readonly blocks: Extent;
}

type Given = Readonly<Partial<Record<keyof TexelOptions, unknown>>>;

/** The rules have yet to judge the result. `size` stands in for what the region leaves out. */
export function select(info: ImageInfo, given: Given, prefix = '', size?: Extent): ImageSelection {
  const { mipLevel: level = 0, arrayLayer: layer = 0, region } = given;
  const mipLevel = integer(level, `${prefix}mipLevel`, 0, info.mipLevels - 1);
  const arrayLayer = integer(layer, `${prefix}arrayLayer`, 0, info.arrayLayers - 1);
  const all = aspectsOf(info.format);
  const mask = readMask(given, prefix, all[0]!.mask);
  const aspects = mask === undefined ? all : all.filter((aspect) => aspect.mask === mask);
  const { widthDivisor, heightDivisor } = aspects[0] ?? all[0]!;
  const shrunk = (length: number) => Math.max(1, length >>> mipLevel);
  const extent = {
    width: shrunk(info.extent.width) / widthDivisor,
    height: shrunk(info.extent.height) / heightDivisor,
    depth: shrunk(info.extent.depth),
  };
  const box = region === undefined ? { x: 0, y: 0, z: 0, ...extent } : readRegion(region, prefix, extent, size);
  return { prefix, info, mipLevel, arrayLayer, mask, aspects, extent, region: box };
}

/** Undefined for all that the image has. An image of one plane has a plane 0, and one of several is colour as a whole. */
function readMask({ plane, aspect }: Given, prefix: string, first: number): number | undefined {
  const planar = first === ASPECT.plane0;
  const index = plane === undefined ? undefined : integer(plane, `${prefix}plane`, 0, MAX_PLANES - 1);
  const name = aspect === undefined ? undefined : oneOf(aspect, `${prefix}aspect`, ['color', 'depth', 'stencil']);
  if (index !== undefined && index > 0 && !planar) return ASPECT.plane0 << index;
  if (name !== undefined && !(planar && name === 'color')) return ASPECT[name];
  return planar && index !== undefined ? ASPECT.plane0 << index : undefined;
}

function readRegion(value: unknown, prefix: string, extent: Extent, size: Extent | undefined): Box {
  const name = `${prefix}region`;
  const given = options(value, name, REGION_KEYS);
  const axis = (start: 'x' | 'y' | 'z', length: keyof Extent) => {
    const { [start]: first = 0 } = given;
    const from = uint32(first, `${name}.${start}`);
    const { [length]: count = size?.[length] ?? Math.max(1, extent[length] - from) } = given;
    return [from, uint32(count, `${name}.${length}`, 1)] as const;
  };
  const [[x, width], [y, height], [z, depth]] = [axis('x', 'width'), axis('y', 'height'), axis('z', 'depth')];
  return { x, y, z, width, height, depth };
}

export function partsOf({ info, mipLevel, arrayLayer, aspects, extent, region }: ImageSelection): Part[] {
  const { imageType } = info;
  return aspects.map((aspect) => {
    // The region counts the texels of the first aspect that it covers.
    const across = aspect.widthDivisor / aspects[0]!.widthDivisor;
    const down = aspect.heightDivisor / aspects[0]!.heightDivisor;
    return {
      aspect,
      plane: aspectsOf(info.format).indexOf(aspect),
      imageType,
      mipLevel,
      arrayLayer,
      origin: { x: region.x / across, y: region.y / down, z: region.z },
      extent: { width: extent.width / across, height: extent.height / down, depth: extent.depth },
      blocks: {
        width: Math.ceil(region.width / across / aspect.blockWidth),
        height: Math.ceil(region.height / down / aspect.blockHeight),
        depth: region.depth,
      },
    };
  });
}

/** Parts that lie one after another in an array or a buffer. */
export interface Packing {
  /** Of each part. */
  readonly rows: readonly Rows[];
  /** In bytes: to the end of the last row, and to where another row would start. */
  readonly span: number;
  readonly size: number;
}

export function rowSizeOf({ aspect, blocks }: Part): number {
  return blocks.width * aspect.blockSize;
}

/** `rowPitch` is at least the first part's row. */
export function pack(parts: readonly Part[], rowPitch: number | undefined, prefix = ''): Packing {
  const rows: Rows[] = [];
  let [span, size] = [0, 0];
  for (const part of parts) {
    const rowSize = rowSizeOf(part);
    const pitch = rowPitch === undefined ? rowSize : (rowPitch * rowSize) / rowSizeOf(parts[0]!);
    if (!Number.isInteger(pitch))
      throw outOfRange(`an even number, since plane ${part.plane} has half of it,`, `${prefix}rowPitch`, rowPitch);
    rows.push({ offset: size, rowPitch: pitch, depthPitch: pitch * part.blocks.height });
    size += pitch * part.blocks.height * part.blocks.depth;
    span = size - pitch + rowSize;
  }
  return { rows, span, size };
}
