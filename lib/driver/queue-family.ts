import type { LogicalDevice } from './logical-device.js';

/** Bits of `VkQueueFlags`. */
export const QUEUE = { graphics: 1, compute: 2 };

export function hasGraphicsQueue({ native, instance, physical, handles }: LogicalDevice): boolean {
  const flags = handles.queue === 0n ? 0 : native.queueFamilyFlags(instance, physical)[handles.queueFamilyIndex]!;
  return (flags & QUEUE.graphics) !== 0;
}
