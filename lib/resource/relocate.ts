// Moves a buffer to other memory, for defragmenting.
import type { Block } from '../memory/block.js';
import { GENERAL, withOwnership } from '../queue/barriers.js';
import { TRANSFERS } from '../queue/staging.js';
import { bufferUsages, memoryProperties } from '../vk/generated/enums.js';
import { DeviceBuffer } from './buffer.js';

/** Whether {@link relocate} could move it now. */
export function isMovable({ disposed, exposed, block, info }: DeviceBuffer): boolean {
  if (disposed || exposed || block === undefined || block.freed || block.pinned || block.imported) return false;
  const isProtected = (block.propertyFlags & memoryProperties.values.protected) !== 0;
  return !isProtected && (info.usage & (TRANSFERS | bufferUsages.values['shader-device-address'])) === TRANSFERS;
}

/**
 * Moves a buffer, with its contents, to a range that the caller has reserved. `commit` is called in the same tick as
 * the move takes effect. Gives false, with nothing changed, if the buffer was used or either place freed meanwhile.
 */
export function relocate(buffer: DeviceBuffer, target: Block, offset: number, commit: () => void): Promise<boolean> {
  const possible = () => isMovable(buffer) && !target.freed;
  return buffer.context.queue.enqueue(async () => {
    if (!possible()) return false;
    const { revision } = buffer;
    const replacement = new DeviceBuffer(buffer.context, buffer.info);
    try {
      replacement.bindBlock(target, offset, undefined);
      await copyContents(buffer, replacement);
      if (!possible() || buffer.revision !== revision) return false;
      buffer.swapWith(replacement);
      replacement.dispose();
      commit();
      return true;
    } finally {
      replacement.dispose();
    }
  });
}

function copyContents(from: DeviceBuffer, to: DeviceBuffer): Promise<void> {
  const { device, queue } = from.context;
  const [source, target] = [from.boundBlock(), to.boundBlock()];
  const record = (slot: number) => {
    withOwnership(source, slot, from.id, GENERAL, 0, () => {
      withOwnership(target, slot, to.id, GENERAL, 0, () => {
        device.native.copyBuffer(slot, from.id, to.id, 0, 0, from.size);
      });
    });
  };
  const uses = [from, source, target];
  return queue.run({ uses, deviceMask: source.deviceMask, steps: [{ record }], check: () => undefined });
}
