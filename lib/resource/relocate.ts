// Moves a buffer or an image to other memory, for defragmenting.
import type { Block } from '../memory/block.js';
import { TRANSFERS } from '../queue/staging.js';
import { bufferUsages, memoryProperties } from '../vk/generated/enums.js';
import { DeviceBuffer } from './buffer.js';
import { copySteps } from './copy-steps.js';
import { wholeCopies } from './copy.js';
import { obstacleToCopying } from './image/access.js';
import { createVkImage } from './image/create.js';
import { DeviceImage } from './image/image.js';
import type { DeviceResource } from './resource.js';

/** Whether {@link relocate} could move it now. */
export function isMovable(resource: DeviceResource): boolean {
  const { disposed, exposed, block, info } = resource;
  if (disposed || exposed || block === undefined || block.freed || block.pinned || block.imported) return false;
  if ((block.propertyFlags & memoryProperties.values.protected) !== 0 || (info.usage & TRANSFERS) !== TRANSFERS)
    return false;
  if (resource instanceof DeviceImage) return isMovableImage(resource);
  return (info.usage & bufferUsages.values['shader-device-address']) === 0;
}

/**
 * Whoever has read an image's handle may have made views of it, and was promised that it stays. Any layout but these
 * two is also such code's doing. A second image with a modifier need not be laid out like the first.
 */
function isMovableImage(image: DeviceImage): boolean {
  return (
    image.context.rawHandles.knownHandle(image) === undefined &&
    (image.layout === 'general' || image.layout === 'undefined') &&
    image.imageInfo.drm === undefined &&
    obstacleToCopying(image) === undefined
  );
}

/**
 * Moves a resource, with its contents, to a range that the caller has reserved. `commit` is called in the same tick as
 * the move takes effect. Gives false, with nothing changed, if the resource was used or either place freed meanwhile.
 */
export function relocate(
  resource: DeviceResource,
  target: Block,
  offset: number,
  commit: () => void,
): Promise<boolean> {
  const { context, info } = resource;
  const possible = () => isMovable(resource) && !target.freed;
  return context.queue.enqueue(async () => {
    if (!possible()) return false;
    const { revision } = resource;
    const replacement =
      info.kind === 'buffer'
        ? new DeviceBuffer(context, info)
        : new DeviceImage(context, createVkImage(context.device, info));
    try {
      replacement.bindBlock(target, offset, undefined);
      const hasContents = !(resource instanceof DeviceImage && resource.layout === 'undefined');
      if (hasContents) await copyContents(resource, replacement);
      if (!possible() || resource.revision !== revision) return false;
      resource.swapWith(replacement);
      replacement.dispose();
      commit();
      return true;
    } finally {
      replacement.dispose();
    }
  });
}

function copyContents(from: DeviceResource, to: DeviceResource): Promise<void> {
  const [source, target] = [from.boundBlock(), to.boundBlock()];
  const steps = copySteps(wholeCopies(from, to));
  const uses = [from, source, target];
  return from.context.queue.run({ uses, deviceMask: source.deviceMask, steps, check: () => undefined });
}
