// Makes what stands behind a DeviceImage: a VkImage, or a VkBuffer where the device has no VkImage for a linear frame.
import { throwIfViolated, VkmemError } from '../../base/errors.js';
import type { LogicalDevice } from '../../driver/logical-device.js';
import { checkRules } from '../../validate/check.js';
import { modifierImageRules, type ModifierProperties } from '../../validate/rules/image/modifier.js';
import { showFormat } from '../../validate/show.js';
import { ASPECT, aspectsOf } from '../../vk/aspects.js';
import type { CreateInfo, ImageInfo } from '../../vk/create-info.js';
import {
  fourccOfFormat,
  hasVulkanFormat,
  listFourccs,
  MODIFIER_LINEAR,
  MODIFIER_TILING,
  modifierToHex,
} from '../../vk/drm.js';
import { externalFeatures, imageTilings } from '../../vk/generated/enums.js';
import { checkBufferInfo } from '../buffer-info.js';
import { checkImageInfo, checkUsageAndShape } from './checks.js';
import type { Modifiers } from './info.js';
import {
  canShareInBuffer,
  fitsInBuffer,
  imageModifiers,
  noModifierError,
  planesOf,
  transferBufferInfo,
} from './modifiers.js';
import { handleEnd, linearPlanes, type DrmImageInfo } from './planes.js';

/** A native resource that was made just now, so that the addon still holds its memory requirements. */
export interface NativeImage {
  readonly id: number;
  /** Of the VkImage or the VkBuffer. */
  readonly createInfo: CreateInfo;
  readonly imageInfo: ImageInfo;
}

const { exportable, importable } = externalFeatures.values;
const { linear: LINEAR } = imageTilings.values;

export function createVkImage(device: LogicalDevice, info: ImageInfo): NativeImage {
  device.checkLive();
  checkImageInfo(device, info);
  return { id: device.native.createImage(device.id, info), createInfo: info, imageInfo: info };
}

export function createUnboundImage(device: LogicalDevice, info: ImageInfo, modifiers: Modifiers): NativeImage {
  return modifiers === undefined ? createVkImage(device, info) : createWithModifiers(device, info, modifiers, false);
}

/** For an allocator, which binds it itself and so can as well bind a buffer. */
export function createPlacedImage(device: LogicalDevice, info: ImageInfo, modifiers: Modifiers): NativeImage {
  if (modifiers !== undefined) return createWithModifiers(device, info, modifiers, true);
  device.checkLive();
  if (info.tiling !== LINEAR || !fitsInBuffer(info) || fourccOfFormat(info.format) === undefined)
    return createVkImage(device, info);
  checkUsageAndShape(device, info);
  const { native, instance, physical } = device;
  const canShare = (each: CreateInfo) =>
    device.handleTypesWith(each, exportable | importable, info.handleTypes) === info.handleTypes;
  const lacking = native.imageSupport(instance, physical, info, 0) === null || !canShare(info);
  // If a buffer will not do either, the error has to be about the image that was asked for.
  const bufferWillDo = lacking && canShare(transferBufferInfo(1, info.handleTypes));
  return bufferWillDo ? createOwnLayout(device, info) : createVkImage(device, info);
}

function createWithModifiers(
  device: LogicalDevice,
  info: ImageInfo,
  modifiers: NonNullable<Modifiers>,
  bufferWillDo: boolean,
): NativeImage {
  device.checkLive();
  const fourcc = requireFourcc(info.format);
  checkUsageAndShape(device, info);
  throwIfViolated('createImage()', checkRules(modifierImageRules, info));
  const wanted = modifiers === true ? undefined : modifiers;
  const usable = imageModifiers(device, info, exportable, wanted);
  const image = usable.length > 0 ? chooseModifier(device, info, fourcc, usable) : undefined;
  if (image !== undefined) return image;
  if (bufferWillDo && wanted?.includes(MODIFIER_LINEAR) !== false && canShareInBuffer(device, info, exportable))
    return createOwnLayout(device, info);
  throw noModifierError(device, info, 'export', exportable, wanted);
}

export function requireFourcc(format: number): string {
  const fourcc = fourccOfFormat(format);
  if (fourcc !== undefined) return fourcc;
  throw new VkmemError(
    'ERR_UNSUPPORTED',
    `${showFormat(format)} has no fourcc, so no dma-buf can name it; use the format of one of ${listFourccs(hasVulkanFormat)}`,
  );
}

/** `capacity` is the most bytes that the buffer may take, which need not hold the padding after the last row. */
export function createInBuffer(device: LogicalDevice, info: DrmImageInfo, capacity = Infinity): NativeImage {
  const buffer = transferBufferInfo(Math.min(handleEnd(info, 0, 'padded'), capacity), info.handleTypes);
  checkBufferInfo(device, buffer);
  const id = device.native.createBuffer(device.id, buffer.size, buffer.usage, buffer.flags, buffer.handleTypes);
  return { id, createInfo: buffer, imageInfo: { ...info, tiling: LINEAR, flags: 0 } };
}

function createOwnLayout(device: LogicalDevice, info: ImageInfo): NativeImage {
  const drm = {
    fourcc: requireFourcc(info.format),
    modifier: modifierToHex(MODIFIER_LINEAR),
    planes: linearPlanes(info),
  };
  return createInBuffer(device, { ...info, drm });
}

/** Lets the driver choose. Undefined if it then cannot say where the planes are. */
function chooseModifier(
  device: LogicalDevice,
  given: ImageInfo,
  fourcc: string,
  usable: readonly ModifierProperties[],
): NativeImage | undefined {
  const { native } = device;
  const info = { ...given, tiling: MODIFIER_TILING };
  const id = native.createImageWithModifiers(
    device.id,
    info,
    BigUint64Array.from(usable, ({ modifier }) => modifier),
  );
  let image: NativeImage | undefined;
  try {
    const modifier = native.imageModifier(id);
    const { planeCount } = usable.find((each) => each.modifier === modifier)!;
    const planes =
      planesOf(device, id, ASPECT.memoryPlane0, planeCount) ??
      (modifier === MODIFIER_LINEAR ? planesOfLinearTwin(device, info) : undefined);
    if (planes === undefined) return undefined;
    const imageInfo = { ...info, drm: { fourcc, modifier: modifierToHex(modifier), planes } };
    native.memoryRequirements(id, 0);
    return (image = { id, createInfo: imageInfo, imageInfo });
  } finally {
    if (image === undefined) native.destroyResource(id);
  }
}

/**
 * lavapipe 25 and 26 describe every memory plane as the first (lvp_image_aspects_to_plane). They lay out LINEAR as they
 * do linear tiling, about whose planes they can be asked.
 */
function planesOfLinearTwin(device: LogicalDevice, info: ImageInfo) {
  const { native, instance, physical } = device;
  const twin = { ...info, tiling: LINEAR, handleTypes: 0 };
  if (native.imageSupport(instance, physical, twin, 0) === null) return undefined;
  const id = native.createImage(device.id, twin);
  const planes = planesOf(device, id, ASPECT.plane0, aspectsOf(info.format).length);
  native.destroyResource(id);
  return planes;
}
