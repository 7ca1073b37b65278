// Images with modifiers, and copies.
import { checkRules } from '../../../lib/validate/check.js';
import * as copy from '../../../lib/validate/rules/image/copy.js';
import { modifierRules } from '../../../lib/validate/rules/image/modifier.js';
import { aspectsOf } from '../../../lib/vk/aspects.js';
import { formats, imageFlags } from '../../../lib/vk/generated/enums.js';
import { pair } from '../scenario.js';

const RGBA = 'r8g8b8a8-unorm';
const NV12 = 'g8-b8r8-2plane-420-unorm';
const BC1 = 'bc1-rgba-unorm-block';
const verdict = (rules, a, b) => ({ violations: checkRules([rules].flat(), a, b) ?? [], unchecked: [] });

/** Of an image of 10 x 10 x 2 texels. */
function selection({ format = RGBA, samples = 1, mask, ...region } = {}) {
  const info = { format: formats.values[format], samples };
  return {
    prefix: '',
    info,
    mask,
    aspects: aspectsOf(info.format).filter((aspect) => aspect.mask === (mask ?? aspect.mask)),
    extent: { width: 10, height: 10, depth: 2 },
    region: { x: 0, y: 0, z: 0, width: 4, height: 4, depth: 1, ...region },
  };
}

/** `ids` are of writing, reading, and the source and the target of a copy between images. */
function regions(ids, bad, good) {
  const commands = { write: 'BufferToImage', read: 'ImageToBuffer', source: 'Image', target: 'Image' };
  return Object.entries(commands)
    .slice(0, ids.length)
    .map(([role, command], i) =>
      pair(`vkCmdCopy${command}-${ids[i]}`, bad, good, (given) => verdict(copy.regionRules[role], selection(given))),
    );
}

const both = (id) => [id, id];
const either = (number) => [`dstImage-${number}`, `srcImage-${number}`];
const pairs = (id, bad, good) =>
  pair(`vkCmdCopyImage-${id}`, bad, good, (given) => verdict(copy.imagePairRules, selection(), selection(given)));
const rows = (direction) => (needed) => verdict(copy.bufferRowRules[direction], { prefix: '', needed, available: 64 });
const apart = (id, kinds) => pair(id, true, false, (overlaps) => verdict(copy.overlapRules[kinds], overlaps));

function modifier({ format = NV12, width = 4, height = 4, flags = [], planes = 2, features = 0x400000 }) {
  const info = {
    format: formats.values[format],
    extent: { width, height, depth: 1 },
    flags: imageFlags.parseMask(flags, 'flags'),
    drm: { fourcc: 'NV12', planes: Array(planes) },
  };
  return verdict(modifierRules, info, { modifier: 1n, planeCount: 2, features });
}

export const images = [
  ...regions([...both('imageSubresource-09105'), 'aspectMask-00142', 'aspectMask-00143'], { mask: 2 }, { mask: 1 }),
  ...regions(
    [...either('07981'), 'srcImage-08713', 'dstImage-08714'],
    { format: NV12, mask: 0x40 },
    { format: NV12, mask: 0x20 },
  ),
  ...regions([...both('imageSubresource-07971'), 'srcOffset-00144', 'dstOffset-00150'], { x: 7 }, { x: 6 }),
  ...regions([...both('imageSubresource-07972'), 'srcOffset-00145', 'dstOffset-00151'], { y: 7 }, { y: 6 }),
  ...regions([...both('imageOffset-09104'), 'srcOffset-00147', 'dstOffset-00153'], { z: 2 }, { z: 1 }),
  ...regions([...either('07274'), 'pRegions-07278', 'pRegions-07281'], { format: BC1, x: 2 }, { format: BC1, x: 4 }),
  ...regions([...either('07275'), 'pRegions-07279', 'pRegions-07282'], { format: NV12, y: 1 }, { format: NV12, y: 2 }),
  ...regions([...either('00207'), 'srcImage-01728'], { format: BC1, width: 6 }, { format: BC1, x: 4, width: 6 }),
  ...regions([...either('00208'), 'srcImage-01729'], { format: BC1, height: 9 }, { format: BC1, height: 10 }),

  pair('VkBufferImageCopy-bufferRowLength-09101', 399, 400, (rowPitch) =>
    verdict(copy.rowPitchRule, { prefix: '', rowPitch, rowSize: 400 }),
  ),
  pair('vkCmdCopyBufferToImage-pRegions-00171', 65, 64, rows('write')),
  pair('vkCmdCopyImageToBuffer-pRegions-00183', 65, 64, rows('read')),
  pair('vkCmdCopyBufferToImage-pRegions-07931', 1.5, 1, (depth) => verdict(copy.depthRangeRule, [0, depth])),
  pairs('srcImage-00136', { samples: 4 }, { samples: 1 }),
  pairs('srcImage-01551', { format: 'd32-sfloat' }, { format: 'r32-sfloat' }),
  pairs('srcImage-01548', { format: 'r8g8-unorm' }, { format: 'b8g8r8a8-srgb' }),
  apart('vkCmdCopyBuffer-pRegions-00117', 'buffer to buffer'),
  apart('vkCmdCopyBufferToImage-pRegions-00173', 'buffer to image'),
  apart('vkCmdCopyImageToBuffer-pRegions-00184', 'image to buffer'),
  apart('vkCmdCopyImage-pRegions-00124', 'image to image'),

  pair(
    'VkImageCreateInfo-format-04712',
    { format: 'g8b8g8r8-422-unorm', width: 5 },
    { format: BC1, width: 5 },
    modifier,
  ),
  pair('VkImageCreateInfo-format-04713', { height: 5 }, { format: 'g8-b8r8-2plane-422-unorm', height: 5 }, modifier),
  pair('VkImageCreateInfo-tiling-02353', { flags: ['mutable-format'] }, {}, modifier),
  pair('VkImageCreateInfo-format-01577', { format: RGBA, flags: ['disjoint'] }, { flags: ['disjoint'] }, modifier),
  pair(
    'VkImageCreateInfo-imageCreateFormatFeatures-02260',
    { flags: ['disjoint'], features: 0 },
    { features: 0 },
    modifier,
  ),
  pair('VkImageDrmFormatModifierExplicitCreateInfoEXT-drmFormatModifierPlaneCount-02265', { planes: 1 }, {}, modifier),
];
