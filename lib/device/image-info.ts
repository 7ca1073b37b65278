import { options, outOfRange, uint32 } from '../base/arguments.js';
import { VkmemError } from '../base/errors.js';
import type { ImageDescription } from '../handles/descriptor.js';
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
} from '../vk/generated/enums.js';
import type { Mask, Names } from '../vk/names.js';
import type { Context } from './context.js';
import { checkHandleTypes, refuseBits, usableBits } from './support.js';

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

export type ImageInfo = { -readonly [Key in Exclude<keyof ImageDescription, 'layout'>]: ImageDescription[Key] };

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

const USAGE = imageUsages.values;
/** 'transfer-src' to 'input-attachment', which every device has. */
const CORE_USAGE = 0xff;
const ATTACHMENT = USAGE['color-attachment'] | USAGE['depth-stencil-attachment'] | USAGE['input-attachment'];

/** Drivers trust a create info, and this one may come from a peer. */
export function checkImageInfo(context: Context, info: ImageInfo): void {
  const { features } = context.profile;
  const flags = usableBits(imageFlags, {
    'mutable-format': true,
    'cube-compatible': true,
    alias: true,
    '2d-array-compatible': true,
    'block-texel-view-compatible': true,
    'extended-usage': true,
    'sparse-binding': features.sparseBinding,
    protected: features.protectedMemory,
  });
  if ((info.flags & imageFlags.values.disjoint) !== 0) {
    throw new VkmemError(
      'ERR_UNSUPPORTED',
      "flags has 'disjoint', but vkmem binds all planes of an image to one memory; drop the flag",
    );
  }
  refuseBits(context, imageUsages, 'usage', info.usage & ~CORE_USAGE);
  refuseBits(context, imageFlags, 'flags', info.flags & ~flags);
  checkShape(info);
  checkLimits(context, info);
  if (info.handleTypes !== 0) checkHandleTypes(context, info);
}

export function nameIn<Name extends string>(names: Names<Name>, value: number, member: string): Name {
  const name = names.nameOf(value);
  if (name === undefined) throw outOfRange('a value of Vulkan 1.1', member, value);
  return name;
}

/** What holds on every device. */
function checkShape(info: ImageInfo): void {
  const { extent, mipLevels, arrayLayers, samples, usage } = info;
  const { width, height, depth } = extent;
  const type = nameIn(imageTypes, info.imageType, 'imageType');
  const flags = imageFlags.namesOf(info.flags);
  const levels = 32 - Math.clz32(Math.max(width, height, depth));
  const expect = (holds: boolean, expected: string, member: string, value: unknown) => {
    if (!holds) throw outOfRange(expected, member, value);
  };
  nameIn(imageTilings, info.tiling, 'tiling');
  expect(nameIn(formats, info.format, 'format') !== 'undefined', 'a defined format', 'format', 'undefined');
  expect(type !== '1d' || height === 1, '1', "extent.height of a '1d' image", height);
  expect(type === '3d' || depth === 1, '1', `extent.depth of a '${type}' image`, depth);
  expect(type !== '3d' || arrayLayers === 1, '1', "arrayLayers of a '3d' image", arrayLayers);
  expect(mipLevels <= levels, `at most ${levels}`, 'mipLevels of this extent', mipLevels);
  expect(samples <= 64 && (samples & (samples - 1)) === 0, 'a power of two up to 64', 'samples', samples);
  expect(samples === 1 || mipLevels === 1, '1', 'mipLevels of a multisampled image', mipLevels);
  if (flags.includes('cube-compatible')) {
    const size = `${width}x${height}, ${arrayLayers} layers`;
    expect(type === '2d' && width === height && arrayLayers >= 6, 'a square of 6 layers or more', 'a cube', size);
  }
  expect(type === '3d' || !flags.includes('2d-array-compatible'), "'3d'", "imageType with '2d-array-compatible'", type);
  if ((usage & USAGE['transient-attachment']) !== 0) {
    const onlyAttachment = (usage & ATTACHMENT) !== 0 && (usage & ~ATTACHMENT) === USAGE['transient-attachment'];
    expect(onlyAttachment, 'attachment usages alone', 'usage of a transient attachment', imageUsages.show(usage));
  }
}

function checkLimits({ native, instance, physical, profile }: Context, info: ImageInfo): void {
  const refuse = (problem: string) =>
    new VkmemError(
      'ERR_UNSUPPORTED',
      `For '${formats.nameOf(info.format)!}' with ${imageTilings.nameOf(info.tiling)!} tiling and usage ` +
        `${imageUsages.show(info.usage)}, ${profile.name} ${problem}`,
    );
  const limits = native.imageSupport(instance, physical, info, 0);
  if (limits === null) throw refuse('has no images; try another format, the other tiling or fewer usages');
  const asked = { ...info.extent, mipLevels: info.mipLevels, arrayLayers: info.arrayLayers };
  for (const [member, value] of Object.entries(asked) as [keyof typeof asked, number][]) {
    if (value > limits[member]) throw refuse(`allows ${member} up to ${limits[member]}, not ${value}`);
  }
  if ((limits.samples & info.samples) === 0) throw refuse(`does not allow ${info.samples} samples`);
}
