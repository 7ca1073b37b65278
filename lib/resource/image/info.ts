import { array, options, outOfRange, rangeError, uint32, uint64, wrongType } from '../../base/arguments.js';
import { DMA_BUF } from '../../chain/handle-types.js';
import type { ImageInfo } from '../../vk/create-info.js';
import { MODIFIER_INVALID } from '../../vk/drm.js';
import {
  formats,
  handleTypes,
  imageFlags,
  imageTilings,
  imageTypes,
  imageUsages,
  type Format,
  type HandleType,
  type ImageCreateFlag,
  type ImageTiling,
  type ImageType,
  type ImageUsage,
} from '../../vk/generated/enums.js';
import type { Mask } from '../../vk/names.js';
import { isOneFrame, throwIfImplicit } from './planes.js';

/** `VkImageCreateInfo`. The sharing mode is exclusive, and the first layout 'undefined'. */
export interface ImageOptions {
  /** A format of Vulkan 1.1. */
  readonly format: Format;
  /** In texels. `height` and `depth` default to 1. */
  readonly extent: { readonly width: number; readonly height?: number; readonly depth?: number };
  /** What the image is for. Staged `write` and `read` need 'transfer-dst' and 'transfer-src'. */
  readonly usage: Mask<ImageUsage>;
  /** Default: '3d' if `depth` is above 1, else '2d'. */
  readonly imageType?: ImageType;
  /** Default: 1. */
  readonly mipLevels?: number;
  /** Default: 1. */
  readonly arrayLayers?: number;
  /** Samples per texel. Default: 1. */
  readonly samples?: number;
  /** Default: 'optimal'. */
  readonly tiling?: ImageTiling;
  /** Default: none. */
  readonly flags?: Mask<ImageCreateFlag>;
  /** The handle types of the external memory that it may be bound to. Default: none. */
  readonly handleTypes?: Mask<HandleType>;
  /**
   * For an image to share as a dma-buf, in place of `tiling`: the DRM format modifiers that the other program accepts,
   * or true for any that the device has. The driver chooses one. Default: none.
   */
  readonly modifiers?: boolean | readonly bigint[];
}

export const IMAGE_KEYS: readonly string[] = [
  'format',
  'extent',
  'usage',
  'imageType',
  'mipLevels',
  'arrayLayers',
  'samples',
  'tiling',
  'flags',
  'handleTypes',
  'modifiers',
];
const EXTENT_KEYS = ['width', 'height', 'depth'] as const;

/** Undefined for an image without one, and true for any that the device has. */
export type Modifiers = readonly bigint[] | true | undefined;

/** `keys` is longer where placement options sit beside the image's own. */
export function readImageOptions(value: unknown, keys = IMAGE_KEYS): { info: ImageInfo; modifiers: Modifiers } {
  const given = options(value, 'options', keys);
  const { width, height = 1, depth = 1 } = options(given.extent, 'extent', EXTENT_KEYS);
  const extent = {
    width: uint32(width, 'extent.width', 1),
    height: uint32(height, 'extent.height', 1),
    depth: uint32(depth, 'extent.depth', 1),
  };
  const { imageType = extent.depth > 1 ? '3d' : '2d', mipLevels = 1, arrayLayers = 1, samples = 1 } = given;
  const { tiling, flags = 0, handleTypes: types = 0 } = given;
  const info: ImageInfo = {
    kind: 'image',
    imageType: imageTypes.parse(imageType, 'imageType'),
    format: formats.parse(given.format, 'format'),
    extent,
    mipLevels: uint32(mipLevels, 'mipLevels', 1),
    arrayLayers: uint32(arrayLayers, 'arrayLayers', 1),
    samples: uint32(samples, 'samples', 1),
    tiling: imageTilings.parse(tiling === undefined ? 'optimal' : tiling, 'tiling'),
    usage: imageUsages.parseMask(given.usage, 'usage'),
    flags: imageFlags.parseMask(flags, 'flags'),
    handleTypes: handleTypes.parseMask(types, 'handleTypes'),
  };
  if (info.usage === 0) throw outOfRange('at least one image usage', 'usage', 0);
  const modifiers = readModifiers(given.modifiers);
  if (modifiers !== undefined) {
    if (tiling !== undefined)
      throw wrongType('nothing, since modifiers says how the image is tiled,', 'tiling', tiling);
    if (!isOneFrame(info))
      throw rangeError(
        'An image with modifiers is 2D and has one mip level, one layer and one sample, as a dma-buf does',
      );
    info.handleTypes |= DMA_BUF;
  }
  return { info, modifiers };
}

/** A 2D image of one level and one layer, with optimal tiling. */
export function frameInfo(format: number, width: number, height: number, usage: number): ImageInfo {
  const shape = { imageType: imageTypes.values['2d'], mipLevels: 1, arrayLayers: 1, samples: 1 };
  const extent = { width, height, depth: 1 };
  return {
    kind: 'image',
    ...shape,
    format,
    extent,
    tiling: imageTilings.values.optimal,
    usage,
    flags: 0,
    handleTypes: 0,
  };
}

function readModifiers(value: unknown): Modifiers {
  if (value === undefined || value === false) return undefined;
  if (value === true) return true;
  const list = Array.from(array(value, 'modifiers'), (each, i) => readModifier(each, `modifiers[${i}]`));
  if (list.length === 0) throw outOfRange('true, or at least one modifier,', 'modifiers', value);
  // Compositors list the implicit modifier among those that they accept, which is no reason to refuse the others.
  if (list.every((modifier) => modifier === MODIFIER_INVALID)) throwIfImplicit(MODIFIER_INVALID, 'modifiers[0]');
  return list;
}

/** A number will do while it is exact, as LINEAR's 0 is. */
export function readModifier(value: unknown, name: string): bigint {
  return uint64(Number.isSafeInteger(value) ? BigInt(value as number) : value, name);
}
