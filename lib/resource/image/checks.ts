// Drivers trust an image's create info, and this one may come from a peer.
import { outOfRange } from '../../base/arguments.js';
import { VkmemError } from '../../base/errors.js';
import type { LogicalDevice } from '../../driver/logical-device.js';
import { TRANSFERS } from '../../queue/staging.js';
import type { ImageInfo } from '../../vk/create-info.js';
import { formats, imageFlags, imageTilings, imageTypes, imageUsages } from '../../vk/generated/enums.js';
import type { Names } from '../../vk/names.js';
import { checkHandleTypes, throwIfNotEnabled } from '../support.js';

const USAGE = imageUsages.values;
/** 'transfer-src' to 'input-attachment', which every device has; 'storage' with several samples needs a feature. */
const CORE_USAGE = 0xff;
const CORE_FLAGS = imageFlags.parseMask(
  [
    'mutable-format',
    'cube-compatible',
    'alias',
    '2d-array-compatible',
    'block-texel-view-compatible',
    'extended-usage',
  ],
  'flags',
);
const ATTACHMENT = USAGE['color-attachment'] | USAGE['depth-stencil-attachment'] | USAGE['input-attachment'];

export function checkImageInfo(device: LogicalDevice, info: ImageInfo): void {
  nameIn(imageTilings, info.tiling, 'tiling');
  checkUsageAndShape(device, info);
  checkLimits(device, info);
  if (info.handleTypes !== 0) checkHandleTypes(device, info);
}

/** What does not depend on the image's tiling. */
export function checkUsageAndShape(device: LogicalDevice, info: ImageInfo): void {
  if ((info.flags & imageFlags.values.disjoint) !== 0) {
    throw new VkmemError(
      'ERR_UNSUPPORTED',
      "flags has 'disjoint', but vkmem binds all planes of an image to one memory; drop the flag",
    );
  }
  const usage = info.samples === 1 ? CORE_USAGE : CORE_USAGE & ~USAGE.storage;
  throwIfNotEnabled(device, imageUsages, 'usage', info.usage & ~usage);
  throwIfNotEnabled(device, imageFlags, 'flags', info.flags & ~CORE_FLAGS);
  checkShape(info);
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
  const format = nameIn(formats, info.format, 'format');
  expect(format !== 'undefined', 'a defined format', 'format', 'undefined');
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
  if (flags.includes('block-texel-view-compatible')) {
    const fits = format.endsWith('-block') && flags.includes('mutable-format');
    expect(fits, "a compressed format and 'mutable-format'", "'block-texel-view-compatible'", format);
  }
  const chroma = /-4(20|22|44)-/.exec(format)?.[1];
  if (chroma !== undefined) {
    expect(
      type === '2d' && mipLevels === 1 && samples === 1,
      "'2d', with one level and one sample,",
      'a YCbCr image',
      type,
    );
    expect(chroma === '44' || width % 2 === 0, 'an even number', `extent.width of '${format}'`, width);
    expect(chroma !== '20' || height % 2 === 0, 'an even number', `extent.height of '${format}'`, height);
  }
  if ((usage & USAGE['transient-attachment']) !== 0) {
    const onlyAttachment = (usage & ATTACHMENT) !== 0 && (usage & ~ATTACHMENT) === USAGE['transient-attachment'];
    expect(onlyAttachment, 'attachment usages alone', 'usage of a transient attachment', imageUsages.show(usage));
  }
}

function checkLimits({ native, instance, physical, profile }: LogicalDevice, info: ImageInfo): void {
  const unsupported = (problem: string) =>
    new VkmemError(
      'ERR_UNSUPPORTED',
      `For '${formats.nameOf(info.format)!}' with ${imageTilings.nameOf(info.tiling)!} tiling and usage ` +
        `${imageUsages.show(info.usage)}, ${profile.name} ${problem}`,
    );
  const limits = native.imageSupport(instance, physical, info, 0);
  if (limits === null) throw unsupported('has no images; try another format, the other tiling or fewer usages');
  const asked = { ...info.extent, mipLevels: info.mipLevels, arrayLayers: info.arrayLayers };
  for (const [member, value] of Object.entries(asked) as [keyof typeof asked, number][]) {
    if (value > limits[member]) throw unsupported(`allows ${member} up to ${limits[member]}, not ${value}`);
  }
  if ((limits.samples & info.samples) === 0) throw unsupported(`does not allow ${info.samples} samples`);
}

/** With 'extended-usage', an image may have transfer usages that only other formats of its class support. */
export function canCopyFormat({ native, instance, physical }: LogicalDevice, info: ImageInfo): boolean {
  const extended = imageFlags.values['extended-usage'];
  const usage = info.usage & TRANSFERS;
  if ((info.flags & extended) === 0 || usage === 0) return true;
  return native.imageSupport(instance, physical, { ...info, usage, flags: info.flags & ~extended }, 0) !== null;
}
