// Between transfers, a resource in external memory belongs to no queue of ours: the next user may be another process.
// So every submission acquires it first and releases it last, and leaves an image in the layout in which it found it.
import type { Block } from '../memory/block.js';
import { imageLayouts } from '../vk/generated/enums.js';

export const { undefined: UNDEFINED, general: GENERAL } = imageLayouts.values;
export const IGNORED = 0xffffffff;

/** Records `commands` with the barriers around them. Images are 'general' meanwhile; for a buffer `layout` is too. */
export function withOwnership(
  block: Block,
  slot: number,
  resource: number,
  layout: number,
  aspects: number,
  commands?: () => void,
): void {
  const { native, handles } = block.device;
  const { externalQueueFamily } = block;
  const after = layout === UNDEFINED ? GENERAL : layout;
  if (externalQueueFamily !== undefined && layout !== UNDEFINED) {
    native.barrier(slot, resource, externalQueueFamily, handles.queueFamilyIndex, layout, layout, aspects);
  }
  native.barrier(slot, resource, IGNORED, IGNORED, layout, GENERAL, aspects);
  commands?.();
  if (after !== GENERAL) native.barrier(slot, resource, IGNORED, IGNORED, GENERAL, after, aspects);
  if (externalQueueFamily !== undefined)
    native.barrier(slot, resource, handles.queueFamilyIndex, externalQueueFamily, after, after, aspects);
}
