// What copies need to know of an image, and what they ask of it first.
import { throwIfViolated } from '../../base/errors.js';
import { hasGraphicsQueue } from '../../driver/queue-family.js';
import type { Block } from '../../memory/block.js';
import { checkRules } from '../../validate/check.js';
import { regionRules, rowPitchRule, type ImageRole } from '../../validate/rules/image/copy.js';
import { aspectsOf, isDepthOrStencil } from '../../vk/aspects.js';
import type { ImageInfo } from '../../vk/create-info.js';
import { formats } from '../../vk/generated/enums.js';
import type { Rows, Texels } from '../copy-commands.js';
import type { DeviceResource } from '../resource.js';
import { notTransferable } from '../transfer.js';
import { canCopyFormat } from './checks.js';
import { partsOf, rowSizeOf, type ImageSelection, type Part } from './selection.js';

/** Where a part is for the queue: `holder` has the VkImage or the VkBuffer. */
export interface Place {
  readonly holder: DeviceResource;
  readonly location: Rows | Texels;
  /**
   * Where the part of a VkImage with planes starts, counted from the image's start or from that of another of its
   * dma-bufs. Only a linear one has a `rowPitch`.
   */
  readonly plane?: { readonly otherBlock: Block | undefined; readonly offset: number; readonly rowPitch?: number };
}

export interface Image extends DeviceResource {
  readonly imageInfo: ImageInfo;
  placeOf(part: Part): Place;
}

export function isImage(resource: DeviceResource): resource is Image {
  return resource.kind === 'image';
}

/** Why the device cannot copy the image's texels, if it cannot. */
export function obstacleToCopying(image: Image): string | undefined {
  const { device, imageInfo: info } = image;
  if (!canCopyFormat(device, info)) return `the device cannot copy '${formats.nameOf(info.format)!}'`;
  if (isDepthOrStencil(aspectsOf(info.format)[0]!) && !hasGraphicsQueue(device))
    return 'only a graphics queue copies depth and stencil, and the device was adopted without one';
  return undefined;
}

/** The parts of a selection that may be copied in this role. `rowPitch` is that of the buffer or the array. */
export function checkedParts(
  call: string,
  image: Image,
  role: ImageRole,
  selection: ImageSelection,
  rowPitch?: { readonly prefix: string; readonly rowPitch: number | undefined },
): Part[] {
  const refuse = (reason: string) =>
    notTransferable(image, role === 'write' || role === 'target' ? 'write' : 'read', reason);
  const { info, aspects } = selection;
  if (role === 'write' || role === 'read') {
    if (info.samples > 1)
      throw refuse(`it has ${info.samples} samples per texel; have your own Vulkan code resolve it into another image`);
    if (aspects.length > 1 && isDepthOrStencil(aspects[0]!))
      throw refuse("its depth and its stencil are copied apart; give aspect: 'depth' or 'stencil'");
  }
  throwIfViolated(call, checkRules(regionRules[role], selection));
  const parts = partsOf(selection);
  if (rowPitch !== undefined)
    throwIfViolated(call, checkRules([rowPitchRule], { ...rowPitch, rowSize: rowSizeOf(parts[0]!) }));
  image.checkLive();
  const obstacle = obstacleToCopying(image);
  if (obstacle !== undefined) throw refuse(obstacle);
  return parts;
}
