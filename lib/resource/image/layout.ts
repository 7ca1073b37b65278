import { outOfRange } from '../../base/arguments.js';
import { imageLayouts, imageUsages, type ImageLayout, type ImageUsage } from '../../vk/generated/enums.js';

const DEPTH_STENCIL = ['depth-stencil-attachment'] as const;

/** The usages of which an image needs one to be in each layout. vkmem makes no image that is 'preinitialized'. */
const USAGES: Readonly<Record<ImageLayout, readonly ImageUsage[] | undefined>> = {
  undefined: undefined,
  general: undefined,
  preinitialized: [],
  'color-attachment-optimal': ['color-attachment'],
  'depth-stencil-attachment-optimal': DEPTH_STENCIL,
  'depth-stencil-read-only-optimal': DEPTH_STENCIL,
  'depth-read-only-stencil-attachment-optimal': DEPTH_STENCIL,
  'depth-attachment-stencil-read-only-optimal': DEPTH_STENCIL,
  'shader-read-only-optimal': ['sampled', 'input-attachment'],
  'transfer-src-optimal': ['transfer-src'],
  'transfer-dst-optimal': ['transfer-dst'],
};

/** A layout that an image of this usage can be in. It ends up in barriers, and may come from a peer. */
export function readLayout(layout: ImageLayout, usage: number): number {
  const value = imageLayouts.parse(layout, 'layout');
  const needed = USAGES[layout];
  if (needed === undefined || (imageUsages.parseMask(needed, 'usage') & usage) !== 0) return value;
  throw outOfRange(`a layout that suits the usage ${imageUsages.show(usage)}`, 'layout', layout);
}
