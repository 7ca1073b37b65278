// Between transfers, a resource in external memory belongs to no queue of ours: the next user may be another process.
// So every submission acquires it first and releases it last, and leaves an image in the layout in which it found it.
import type { Block } from './block.js';
import { GENERAL, UNDEFINED } from './image-layout.js';

const IGNORED = 0xffffffff;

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
  const after = layout === UNDEFINED ? GENERAL : layout;
  if (outsideFamily !== undefined && layout !== UNDEFINED) {
    native.barrier(lane, resource, outsideFamily, handles.queueFamilyIndex, layout, layout, aspects);
  }
  native.barrier(lane, resource, IGNORED, IGNORED, layout, GENERAL, aspects);
  commands?.();
  if (after !== GENERAL) native.barrier(lane, resource, IGNORED, IGNORED, GENERAL, after, aspects);
  if (outsideFamily !== undefined)
    native.barrier(lane, resource, handles.queueFamilyIndex, outsideFamily, after, after, aspects);
}
