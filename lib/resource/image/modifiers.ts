// Asks the device about DRM format modifiers.
import { options } from '../../base/arguments.js';
import { VkmemError } from '../../base/errors.js';
import { DMA_BUF } from '../../chain/handle-types.js';
import type { LogicalDevice } from '../../driver/logical-device.js';
import { TRANSFERS } from '../../queue/staging.js';
import type { ModifierProperties } from '../../validate/rules/image/modifier.js';
import { showFormat } from '../../validate/show.js';
import { ASPECT, aspectsOf } from '../../vk/aspects.js';
import type { BufferInfo, ImageInfo } from '../../vk/create-info.js';
import { fourccOfFormat, MODIFIER_LINEAR, MODIFIER_TILING, modifierToHex, showModifier } from '../../vk/drm.js';
import { externalFeatures, formats, imageUsages, type Format, type ImageUsage } from '../../vk/generated/enums.js';
import type { Mask } from '../../vk/names.js';
import { checkUsageAndShape } from './checks.js';
import { frameInfo } from './info.js';
import { isOneFrame } from './planes.js';

/** What `drmModifiers` asks about. */
export interface DrmModifierQuery {
  /** A format that has a fourcc. */
  readonly format: Format;
  /** What the image is for, besides transfers. Default: nothing else. */
  readonly usage?: Mask<ImageUsage>;
}

/** One way in which the device can lay out an image that it shares as a dma-buf. */
export interface DrmModifier {
  /** As in `drm_fourcc.h`. 0n is LINEAR: rows of texels, one after another. */
  readonly modifier: bigint;
  /** The planes of the format, and any that the modifier adds. */
  readonly planeCount: number;
}

/** The two transfer bits of `VkFormatFeatureFlags`. */
const FORMAT_TRANSFERS = 0xc000;

export function drmModifiers(device: LogicalDevice, query: unknown): DrmModifier[] {
  const { format, usage = 0 } = options(query, 'query', ['format', 'usage']);
  // Every format can have this size, and no driver lays it out specially for being tiny.
  const info = frameInfo(formats.parse(format, 'format'), 256, 256, imageUsages.parseMask(usage, 'usage') | TRANSFERS);
  device.checkLive();
  checkUsageAndShape(device, info);
  return usableModifiers(device, info, externalFeatures.values.exportable | externalFeatures.values.importable);
}

/** The modifiers with which such a VkImage has any of these external memory `features`. `among` narrows the search. */
export function imageModifiers(
  device: LogicalDevice,
  info: ImageInfo,
  features: number,
  among?: readonly bigint[],
): ModifierProperties[] {
  const { native, instance, physical } = device;
  if (!device.has('VK_EXT_image_drm_format_modifier') || (device.knownHandleTypes & DMA_BUF) === 0) return [];
  return native.formatModifiers(instance, physical, info.format).filter((each) => {
    if (among?.includes(each.modifier) === false || (each.features & FORMAT_TRANSFERS) !== FORMAT_TRANSFERS)
      return false;
    const drm = { fourcc: '', modifier: modifierToHex(each.modifier), planes: [] };
    const limits = native.imageSupport(instance, physical, { ...info, tiling: MODIFIER_TILING, drm }, DMA_BUF);
    if (limits === null || (limits.features & features) === 0) return false;
    if (info.extent.width > limits.width || info.extent.height > limits.height) return false;
    return (features & externalFeatures.values.exportable) === 0 || canCreateWith(device, info, each);
  });
}

/**
 * Whether an image really gets a modifier that the driver lists for it, and says where its planes start.
 * - NVK panics if it has to choose a modifier for a format of several planes (nil_format), so it is not even tried.
 * - Honeykrisp chooses no modifier at all if a plane is too small to compress (choose_drm_format_mod).
 * - Turnip answers 0 for both planes of a compressed NV12 image (tu_get_image_subresource_layout).
 */
function canCreateWith(device: LogicalDevice, info: ImageInfo, { modifier, planeCount }: ModifierProperties): boolean {
  const { native, profile } = device;
  if (profile.driver.startsWith('NVK') && aspectsOf(info.format).length > 1) return false;
  if (modifier === MODIFIER_LINEAR) return true;
  const id = native.createImageWithModifiers(
    device.id,
    { ...info, tiling: MODIFIER_TILING },
    BigUint64Array.of(modifier),
  );
  try {
    return native.imageModifier(id) === modifier && planesOf(device, id, ASPECT.memoryPlane0, planeCount) !== undefined;
  } finally {
    native.destroyResource(id);
  }
}

/** `first` is the aspect of the first plane. Undefined if the driver gives two planes the same offset. */
export function planesOf({ native }: LogicalDevice, id: number, first: number, count: number) {
  const planes = Array.from({ length: count }, (_, i) => {
    const { offset, rowPitch } = native.subresourceLayout(id, 0, 0, first << i);
    return { handle: 0, offset, stride: rowPitch };
  });
  return new Set(planes.map(({ offset }) => offset)).size === count ? planes : undefined;
}

/** A buffer can stand in for a linear image that is only ever copied. */
export function fitsInBuffer(info: ImageInfo): boolean {
  return (info.usage & ~TRANSFERS) === 0 && info.flags === 0 && isOneFrame(info);
}

export function transferBufferInfo(size: number, handleTypes: number): BufferInfo {
  return { kind: 'buffer', size, usage: TRANSFERS, flags: 0, handleTypes };
}

export function canShareInBuffer(device: LogicalDevice, info: ImageInfo, features: number): boolean {
  return (
    fitsInBuffer(info) && (device.externalProperties(transferBufferInfo(1, DMA_BUF), DMA_BUF).features & features) !== 0
  );
}

/** Those of a VkImage, and LINEAR if a buffer can stand in. */
function usableModifiers(device: LogicalDevice, info: ImageInfo, features: number): DrmModifier[] {
  if (fourccOfFormat(info.format) === undefined) return [];
  const list = imageModifiers(device, info, features).map(({ modifier, planeCount }) => ({ modifier, planeCount }));
  if (list.every(({ modifier }) => modifier !== MODIFIER_LINEAR) && canShareInBuffer(device, info, features))
    list.push({ modifier: MODIFIER_LINEAR, planeCount: aspectsOf(info.format).length });
  return list;
}

/** The error for `wanted`, or for any modifier at all, which says what the device would take. */
export function noModifierError(
  device: LogicalDevice,
  info: ImageInfo,
  verb: 'export' | 'import',
  features: number,
  wanted: readonly bigint[] | undefined,
): VkmemError {
  const list = (each: ImageInfo) =>
    usableModifiers(device, each, features).map(({ modifier }) => showModifier(modifier));
  const [usable, forTransfers] = [list(info), list({ ...info, usage: TRANSFERS })];
  const { width, height } = info.extent;
  const image = `${showFormat(info.format)} of ${width} x ${height} with usage ${imageUsages.show(info.usage)}`;
  const asked = wanted === undefined ? 'any modifier' : `the modifier ${wanted.map(showModifier).join(' or ')}`;
  let advice = `it can ${verb} no such image as a dma-buf`;
  if (usable.length > 0) advice = `it takes ${usable.join(', ')}`;
  else if (forTransfers.length > 0) advice = `for transfers alone it takes ${forTransfers.join(', ')}`;
  return new VkmemError('ERR_UNSUPPORTED', `${device.profile.name} cannot ${verb} ${image} with ${asked}; ${advice}`);
}
