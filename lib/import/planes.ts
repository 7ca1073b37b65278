// Makes an image of planes in dma-bufs: a VkImage if the driver lays one out just so, and otherwise buffers if it is linear.
import { ValidationError, VkmemError, VulkanError } from '../base/errors.js';
import { DMA_BUF } from '../chain/handle-types.js';
import type { LogicalDevice } from '../driver/logical-device.js';
import { wholeResult } from '../driver/native.js';
import type { Block } from '../memory/block.js';
import { TRANSFERS } from '../queue/staging.js';
import { DeviceBuffer } from '../resource/buffer.js';
import { checkUsageAndShape } from '../resource/image/checks.js';
import { createInBuffer } from '../resource/image/create.js';
import { DeviceImage, type OtherDmaBuf } from '../resource/image/image.js';
import { canShareInBuffer, imageModifiers, noModifierError, transferBufferInfo } from '../resource/image/modifiers.js';
import { checkPlanes, handleEnd, modifierOf, type DrmImageInfo } from '../resource/image/planes.js';
import { checkRules } from '../validate/check.js';
import { disjointRules, planeCountRule } from '../validate/rules/image/modifier.js';
import { ASPECT, aspectsOf } from '../vk/aspects.js';
import { hasVulkanFormat, MODIFIER_LINEAR, MODIFIER_TILING, showModifier } from '../vk/drm.js';
import { externalFeatures, imageFlags } from '../vk/generated/enums.js';
import { bindToHandle, importBareBlock, type BareHandle } from './bare-handle.js';
import { mismatch } from './cache.js';
import type { ImportContext } from './context.js';

const { importable } = externalFeatures.values;
const { disjoint: DISJOINT } = imageFlags.values;

/** Unless `usageIsNeeded`, the usage is only the exporter's, and is given up if the frame then imports. */
export function importPlanes(
  context: ImportContext,
  call: string,
  given: DrmImageInfo,
  handles: readonly BareHandle[],
  usageIsNeeded: boolean,
): DeviceImage {
  const { device } = context.memory;
  const info = { ...given, tiling: MODIFIER_TILING, handleTypes: DMA_BUF, flags: given.flags & ~DISJOINT };
  checkPlanes(
    call,
    info,
    handles.map(({ payload }) => payload.size!),
  );
  checkUsageAndShape(device, info);

  const result = importVkImage(
    context,
    call,
    handles.length > 1 ? { ...info, flags: info.flags | DISJOINT } : info,
    handles,
  );
  if (result instanceof DeviceImage) return result;
  if (!usageIsNeeded && (info.usage !== TRANSFERS || info.flags !== 0))
    return importPlanes(context, call, { ...info, usage: TRANSFERS, flags: 0 }, handles, true);
  if (modifierOf(info) !== MODIFIER_LINEAR || !canShareInBuffer(device, info, importable)) throw result();
  return importIntoBuffers(context, info, handles);
}

/** The image, or a maker of the error that says why the device has none. Most callers go on without that error. */
function importVkImage(
  context: ImportContext,
  call: string,
  info: DrmImageInfo,
  handles: readonly BareHandle[],
): DeviceImage | (() => Error) {
  const { device } = context.memory;
  const { fourcc } = info.drm;
  const modifier = modifierOf(info);
  if (modifier !== MODIFIER_LINEAR && !hasVulkanFormat(fourcc)) {
    const problem = `Vulkan has no format in the channel order of '${fourcc}', so it imports only as LINEAR`;
    return () => new VkmemError('ERR_UNSUPPORTED', `${problem}, not with the modifier ${showModifier(modifier)}`);
  }
  const whole = { ...info, flags: info.flags & ~DISJOINT };
  const [properties] = imageModifiers(device, whole, importable, [modifier]);
  if (properties === undefined) return () => noModifierError(device, whole, 'import', importable, [modifier]);
  const violations = checkRules([planeCountRule, ...disjointRules], info, properties);
  if (violations !== undefined) return () => new ValidationError(call, violations);
  if (handles.length > 1 && imageModifiers(device, info, importable, [modifier]).length === 0)
    return () => layoutError(device, info, 'it has no disjoint image with that modifier');
  if (modifier === MODIFIER_LINEAR && !isAligned(info))
    return () => layoutError(device, info, 'a row starts inside a texel');

  let id: number;
  try {
    id = device.native.createImage(device.id, info);
  } catch (cause) {
    if (!(cause instanceof VulkanError) || cause.code === 'VK_ERROR_DEVICE_LOST') throw cause;
    // The result should be VK_ERROR_INVALID_DRM_FORMAT_MODIFIER_PLANE_LAYOUT_EXT, but lavapipe says that it is out of memory.
    return () => layoutError(device, info, `vkCreateImage gives ${cause.code}`, { cause });
  }
  const image = new DeviceImage(context.resources, { id, createInfo: info, imageInfo: info });
  const problem = findDisagreement(image, info, handles);
  if (problem !== undefined) {
    image.dispose();
    return () => layoutError(device, info, problem);
  }
  const linear = modifier === MODIFIER_LINEAR;
  return handles.length > 1
    ? bindDisjoint(context, image, info, handles, linear)
    : bindToHandle(context, image, handles[0]!, linear);
}

function isAligned({ format, drm }: DrmImageInfo): boolean {
  return aspectsOf(format).every(({ blockSize }, i) => {
    const { offset, stride } = drm.planes[i]!;
    return offset % blockSize === 0 && stride % blockSize === 0;
  });
}

/** The memory requirements of one plane of a disjoint image, or of all of any other. */
function requirementsOf({ device, id }: DeviceImage, plane: number): { size: number; memoryTypeBits: number } {
  device.native.memoryRequirements(id, plane);
  return { size: wholeResult(0), memoryTypeBits: wholeResult(2) };
}

/**
 * A driver may accept a layout and then use another, which would give wrong texels with no error: lavapipe 25 ignores
 * offsets, and lavapipe 26 leaves them out of the image's size.
 */
function findDisagreement(image: DeviceImage, info: DrmImageInfo, handles: readonly BareHandle[]): string | undefined {
  const formatPlanes = aspectsOf(info.format).length;
  if (handles.length > 1 && image.requirements.requiresDedicatedAllocation)
    return 'the image needs dedicated memory, which planes in several dma-bufs cannot have';
  for (const [i, { handle, offset, stride }] of info.drm.planes.entries()) {
    const actual = image.device.native.subresourceLayout(image.id, 0, 0, ASPECT.memoryPlane0 << i);
    // What stride a modifier's own plane has is often a convention, and not one that all drivers share.
    if (actual.offset !== offset || (i < formatPlanes && actual.rowPitch !== stride))
      return `it puts plane ${i} at offset ${actual.offset} with stride ${actual.rowPitch}`;
    const { size } = requirementsOf(image, i);
    const held = handles[handle]!.payload.size!;
    if (size > held) return `it needs ${size} bytes for plane ${i}, whose dma-buf has ${held}`;
    if (handles.length === 1 && size < handleEnd(info, 0, 'end')) return `it takes the image to end at byte ${size}`;
  }
  return undefined;
}

function layoutError(device: LogicalDevice, info: DrmImageInfo, problem: string, options?: ErrorOptions): VkmemError {
  const planes = info.drm.planes.map(({ offset, stride }) => `offset ${offset} with stride ${stride}`).join(' and ');
  const advice =
    modifierOf(info) === MODIFIER_LINEAR
      ? 'import it with no usage, which takes any layout, and copyTo() an image that has the usage'
      : 'have the producer use another of device.drmModifiers()';
  const frame = `'${info.drm.fourcc}' with the modifier ${showModifier(modifierOf(info))} at ${planes}`;
  return mismatch(`${device.profile.name} has no image of ${frame}: ${problem}; ${advice}`, options);
}

function bindDisjoint(
  context: ImportContext,
  image: DeviceImage,
  { drm: { planes } }: DrmImageInfo,
  handles: readonly BareHandle[],
  forHost: boolean,
): DeviceImage {
  const blocks: Block[] = [];
  image.setOwner({ mappable: true, release: () => blocks.forEach((block) => block.free()) });
  try {
    for (const [index, handle] of handles.entries()) {
      const bits = planes.map((plane, i) => (plane.handle === index ? requirementsOf(image, i).memoryTypeBits : -1));
      blocks.push(importBareBlock(context, handle, { size: 0, memoryTypeBits: bits.reduce((a, b) => a & b) }, forHost));
    }
    image.bindPlanes(planes.map(({ handle }) => blocks[handle]!));
    image.setOtherDmaBufs(blocks.slice(1).map((block) => ({ block })));
    return image;
  } catch (error) {
    image.dispose();
    throw error;
  }
}

/** The image itself is the buffer over the first dma-buf, and owns one over each of the others. */
function importIntoBuffers(context: ImportContext, info: DrmImageInfo, handles: readonly BareHandle[]): DeviceImage {
  const { resources } = context;
  const [first, ...rest] = handles as [BareHandle, ...BareHandle[]];
  const others: OtherDmaBuf[] = [];
  const disposeOthers = () => others.forEach(({ buffer }) => buffer!.dispose());
  try {
    for (const [i, handle] of rest.entries()) {
      const size = handleEnd(info, i + 1, 'end');
      const buffer = bindToHandle(
        context,
        new DeviceBuffer(resources, transferBufferInfo(size, DMA_BUF)),
        handle,
        true,
      );
      others.push({ block: buffer.boundBlock(), buffer });
    }
    const image = new DeviceImage(resources, createInBuffer(resources.device, info, first.payload.size));
    image.setOtherDmaBufs(others);
    return bindToHandle(context, image, first, true, disposeOthers);
  } catch (error) {
    disposeOthers();
    throw error;
  }
}
