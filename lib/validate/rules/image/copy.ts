// Copying between buffers and images. `write` and `read` keep these rules on the host too, so that what they accept does
// not depend on the memory.
import {
  ASPECT,
  aspectsOf,
  isDepthOrStencil,
  subsamplingOf,
  type Aspect,
  type Box,
  type Extent,
} from '../../../vk/aspects.js';
import type { ImageInfo } from '../../../vk/create-info.js';
import { formats } from '../../../vk/generated/enums.js';
import { rule, type Finding, type Rule } from '../../rule.js';
import { showFormat } from '../../show.js';

/** The part of an image that a caller has named. */
export interface Selection {
  /** What comes before a member's name in a message, such as 'source.'. */
  readonly prefix: string;
  readonly info: Pick<ImageInfo, 'format' | 'samples'>;
  /** The bit of the plane or aspect that was asked for, if one was. */
  readonly mask: number | undefined;
  /** Those that it covers, which is none if the image lacks the one asked for. */
  readonly aspects: readonly Aspect[];
  /** The size of the mip level, or of the plane if one was named, and the region within that. Both are in texels. */
  readonly extent: Extent;
  readonly region: Box;
}

/** The buffer's side of a copy with an image, in bytes. */
export interface BufferRows {
  readonly prefix: string;
  /** What the rows span, and what the buffer has from their start on. */
  readonly needed: number;
  readonly available: number;
}

/** The image is the target or the source of a copy with a buffer, or of one with another image. */
export type ImageRole = 'write' | 'read' | 'source' | 'target';

type Unary<Subject> = Rule<Subject, undefined, undefined>;

const TO_IMAGE = 'VUID-vkCmdCopyBufferToImage';
const TO_BUFFER = 'VUID-vkCmdCopyImageToBuffer';
const IMAGES = 'VUID-vkCmdCopyImage';
const LENGTHS = { x: 'width', y: 'height', z: 'depth' } as const;

function hasAspect(planar: boolean) {
  return ({ prefix, info: { format }, mask, aspects }: Selection): Finding => {
    const all = aspectsOf(format);
    if (aspects.length > 0 || planar !== (all[0]!.mask === ASPECT.plane0)) return;
    if (mask! >= ASPECT.plane0) {
      const planes = planar ? all.length : 1;
      const problem = `is ${Math.log2(mask! / ASPECT.plane0)}, but ${showFormat(format)} has ${planar ? `${planes} planes` : 'one'}`;
      return { path: `${prefix}plane`, message: `${problem}; give less than ${planes}` };
    }
    const name = Object.entries(ASPECT).find(([, bit]) => bit === mask)![0];
    return { path: `${prefix}aspect`, message: `is '${name}', which ${showFormat(format)} lacks; leave it out` };
  };
}

function isInside(axis: keyof typeof LENGTHS) {
  const length = LENGTHS[axis];
  return ({ prefix, extent, region }: Selection): Finding => {
    if (region[axis] + region[length] <= extent[length]) return;
    const problem = `has ${axis} ${region[axis]} and ${length} ${region[length]}, but its level or plane has ${length} ${extent[length]}`;
    return { path: `${prefix}region`, message: `${problem}; keep it inside` };
  };
}

/** In texels. A region of all planes at once must not divide a texel of the smallest. */
function blockOf({ info, aspects }: Selection, length: 'width' | 'height'): number {
  if (aspects.length > 1) return subsamplingOf(info.format)[length];
  return aspects[0]?.[length === 'width' ? 'blockWidth' : 'blockHeight'] ?? 1;
}

function startsOnBlock(axis: 'x' | 'y') {
  return (selection: Selection): Finding => {
    const { prefix, info, region } = selection;
    const block = blockOf(selection, LENGTHS[axis]);
    if (region[axis] % block === 0) return;
    const problem = `is ${region[axis]}, which is inside a block of ${showFormat(info.format)}`;
    return { path: `${prefix}region.${axis}`, message: `${problem}; give a multiple of ${block}` };
  };
}

function endsOnBlock(axis: 'x' | 'y') {
  const length = LENGTHS[axis];
  return (selection: Selection): Finding => {
    const { prefix, info, extent, region } = selection;
    const block = blockOf(selection, length);
    if (region[length] % block === 0 || region[axis] + region[length] >= extent[length]) return;
    const problem = `is ${region[length]}, which divides a block of ${showFormat(info.format)}`;
    return { path: `${prefix}region.${length}`, message: `${problem}; give a multiple of ${block}, or reach the edge` };
  };
}

/** Each row has the identifier in a copy with a buffer, where `*` is the image's parameter, and those in vkCmdCopyImage. */
const REGION_RULES: readonly [string, string, string, string, (selection: Selection) => Finding][] = [
  ['imageSubresource-09105', 'aspectMask-00142', 'aspectMask-00143', 'has the aspect', hasAspect(false)],
  ['*-07981', 'srcImage-08713', 'dstImage-08714', 'has the plane', hasAspect(true)],
  ['imageSubresource-07971', 'srcOffset-00144', 'dstOffset-00150', 'is wide enough for the region', isInside('x')],
  ['imageSubresource-07972', 'srcOffset-00145', 'dstOffset-00151', 'is high enough for the region', isInside('y')],
  ['imageOffset-09104', 'srcOffset-00147', 'dstOffset-00153', 'is deep enough for the region', isInside('z')],
  ['*-07274', 'pRegions-07278', 'pRegions-07281', "has a block at the region's x", startsOnBlock('x')],
  ['*-07275', 'pRegions-07279', 'pRegions-07282', "has a block at the region's y", startsOnBlock('y')],
  ['*-00207', 'srcImage-01728', '', "has whole blocks in the region's width", endsOnBlock('x')],
  ['*-00208', 'srcImage-01729', '', "has whole blocks in the region's height", endsOnBlock('y')],
];

function rulesOf(role: ImageRole): Unary<Selection>[] {
  const image = role === 'write' || role === 'target' ? 'target' : 'source';
  return REGION_RULES.flatMap(([withBuffer, source, target, summary, check]) => {
    const vuid = {
      write: `${TO_IMAGE}-${withBuffer.replace('*', 'dstImage')}`,
      read: `${TO_BUFFER}-${withBuffer.replace('*', 'srcImage')}`,
      source: `${IMAGES}-${source}`,
      // The target's extent is the source's, so the specification has no rule of its own for that.
      target: target && `${IMAGES}-${target}`,
    }[role];
    return vuid === '' ? [] : rule(vuid, `The ${image} image ${summary}`, check);
  });
}

export const regionRules: Readonly<Record<ImageRole, readonly Unary<Selection>[]>> = {
  write: rulesOf('write'),
  read: rulesOf('read'),
  source: rulesOf('source'),
  target: rulesOf('target'),
};

export const rowPitchRule: Unary<{ prefix: string; rowPitch: number | undefined; rowSize: number }> = rule(
  'VUID-VkBufferImageCopy-bufferRowLength-09101',
  'The rows in a buffer do not overlap',
  ({ prefix, rowPitch, rowSize }) => {
    if (rowPitch === undefined || rowPitch >= rowSize) return;
    return { path: `${prefix}rowPitch`, message: `is ${rowPitch}, but a row has ${rowSize} bytes; give at least that` };
  },
);

function holdsRows({ prefix, needed, available }: BufferRows): Finding {
  if (needed <= available) return;
  const problem = `leaves ${available} bytes of the buffer, but the image's rows span ${needed}`;
  return { path: `${prefix}offset`, message: `${problem}; use a larger buffer, or a smaller region` };
}

export const bufferRowRules: Readonly<Record<'write' | 'read', Unary<BufferRows>>> = {
  write: rule(`${TO_IMAGE}-pRegions-00171`, 'The source buffer holds all the rows', holdsRows),
  read: rule(`${TO_BUFFER}-pRegions-00183`, 'The target buffer holds all the rows', holdsRows),
};

/** Only floating-point depth can hold another value. */
export const depthRangeRule: Unary<Iterable<number>> = rule(
  `${TO_IMAGE}-pRegions-07931`,
  'Depth values lie between 0 and 1',
  (depths) => {
    for (const depth of depths) {
      if (!(depth >= 0 && depth <= 1)) return { path: 'data', message: `has the depth ${depth}; keep it from 0 to 1` };
    }
  },
);

function showAspect({ info }: Selection, { blockSize, blockWidth, blockHeight }: Aspect): string {
  return `${showFormat(info.format)}, with ${blockSize} bytes for ${blockWidth} x ${blockHeight} texels`;
}

export const imagePairRules: readonly Rule<Selection, Selection, undefined>[] = [
  rule(`${IMAGES}-srcImage-00136`, 'Both images have the same number of samples', ({ info }, target) => {
    if (info.samples === target.info.samples) return;
    const problem = `has ${target.info.samples} samples per texel, but the source ${info.samples}`;
    return { path: 'target', message: `${problem}; create it with as many` };
  }),

  rule(`${IMAGES}-srcImage-01551`, 'Both sides have the same aspects', (source, target) => {
    const kinds = ({ aspects }: Selection) =>
      aspects.map(({ mask }) => (mask === ASPECT.depth ? 'depth' : mask === ASPECT.stencil ? 'stencil' : 'colour'));
    const [from, to] = [kinds(source).join(', '), kinds(target).join(', ')];
    if (from === to) return;
    return { path: 'target', message: `has [${to}], but the source [${from}]; copy one plane or aspect at a time` };
  }),

  rule(`${IMAGES}-srcImage-01548`, 'Both formats have texel blocks of the same size', (source, target) => {
    for (const [i, from] of source.aspects.entries()) {
      const to = target.aspects[i];
      if (to === undefined) return;
      const alike = isDepthOrStencil(from)
        ? source.info.format === target.info.format
        : from.blockSize === to.blockSize && from.blockWidth === to.blockWidth && from.blockHeight === to.blockHeight;
      if (alike) continue;
      const problem = `is ${showAspect(target, to)}, but the source is ${showAspect(source, from)}`;
      return {
        path: 'target',
        message: `${problem}; a copy does not convert, so create it as '${formats.nameOf(source.info.format)!}'`,
      };
    }
  }),
];

function isApart(overlaps: boolean): Finding {
  if (overlaps) return { path: 'target', message: 'shares bytes with the source; copy through a third resource' };
}

const APART = 'The source and the target share no bytes';

/** By the kinds of the source and of the target. */
export const overlapRules: Readonly<Record<`${'buffer' | 'image'} to ${'buffer' | 'image'}`, Unary<boolean>>> = {
  'buffer to buffer': rule('VUID-vkCmdCopyBuffer-pRegions-00117', APART, isApart),
  'buffer to image': rule(`${TO_IMAGE}-pRegions-00173`, APART, isApart),
  'image to buffer': rule(`${TO_BUFFER}-pRegions-00184`, APART, isApart),
  'image to image': rule(`${IMAGES}-pRegions-00124`, APART, isApart),
};

export const copyRules = [
  ...Object.values(regionRules).flat(),
  rowPitchRule,
  ...Object.values(bufferRowRules),
  depthRangeRule,
  ...imagePairRules,
  ...Object.values(overlapRules),
];
