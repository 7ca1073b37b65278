import { options, outOfRange, uint32 } from '../../base/arguments.js';
import type { ImageInfo } from '../../vk/create-info.js';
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
];
const EXTENT_KEYS = ['width', 'height', 'depth'] as const;

/** `keys` is longer where placement options sit beside the image's own. */
export function readImageInfo(value: unknown, keys = IMAGE_KEYS): ImageInfo {
  const given = options(value, 'options', keys);
  const { width, height = 1, depth = 1 } = options(given.extent, 'extent', EXTENT_KEYS);
  const extent = {
    width: uint32(width, 'extent.width', 1),
    height: uint32(height, 'extent.height', 1),
    depth: uint32(depth, 'extent.depth', 1),
  };
  const { imageType = extent.depth > 1 ? '3d' : '2d', mipLevels = 1, arrayLayers = 1, samples = 1 } = given;
  const { tiling = 'optimal', flags = 0, handleTypes: types = 0 } = given;
  const info: ImageInfo = {
    kind: 'image',
    imageType: imageTypes.parse(imageType, 'imageType'),
    format: formats.parse(given.format, 'format'),
    extent,
    mipLevels: uint32(mipLevels, 'mipLevels', 1),
    arrayLayers: uint32(arrayLayers, 'arrayLayers', 1),
    samples: uint32(samples, 'samples', 1),
    tiling: imageTilings.parse(tiling, 'tiling'),
    usage: imageUsages.parseMask(given.usage, 'usage'),
    flags: imageFlags.parseMask(flags, 'flags'),
    handleTypes: handleTypes.parseMask(types, 'handleTypes'),
  };
  if (info.usage === 0) throw outOfRange('at least one image usage', 'usage', 0);
  return info;
}
