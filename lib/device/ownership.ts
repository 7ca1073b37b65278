// Between transfers, a resource in external memory belongs to no queue of ours: the next user may be another process.
// So every submission acquires it first and releases it last, and leaves an image in the layout in which it found it.
import { imageLayouts } from '../vk/generated/enums.js';
import type { Block } from './block.js';

const IGNORED = 0xffffffff;
const LAYOUT = imageLayouts.values;

export const GENERAL = LAYOUT.general;

/** No barrier can lead back to these. */
export function isInitial(layout: number): boolean {
  return layout === LAYOUT.undefined || layout === LAYOUT.preinitialized;
}

/** Records `commands` with the barriers around them. Images are 'general' meanwhile; for a buffer `layout` is too. */
export function owning(
  block: Block,
  lane: number,
  resource: number,
  layout: number,
  aspects: number,
  commands?: () => void,
): void {
  const { native, handles } = block.context;
  const { outsideFamily } = block;
  const after = isInitial(layout) ? GENERAL : layout;
  if (outsideFamily !== undefined && !isInitial(layout)) {
    native.barrier(lane, resource, outsideFamily, handles.queueFamilyIndex, layout, layout, aspects);
  }
  native.barrier(lane, resource, IGNORED, IGNORED, layout, GENERAL, aspects);
  commands?.();
  if (after !== GENERAL) native.barrier(lane, resource, IGNORED, IGNORED, GENERAL, after, aspects);
  if (outsideFamily !== undefined)
    native.barrier(lane, resource, handles.queueFamilyIndex, outsideFamily, after, after, aspects);
}
