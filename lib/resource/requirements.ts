import type { LogicalDevice } from '../driver/logical-device.js';
import { results, wholeResult } from '../driver/native.js';
import type { CreateInfo } from '../vk/create-info.js';

/** `VkMemoryRequirements` with `VkMemoryDedicatedRequirements`. */
export interface MemoryRequirements {
  /** In bytes. */
  readonly size: number;
  /** What the offset in its memory must be a multiple of. */
  readonly alignment: number;
  /** One bit for each memory type that can hold the resource. */
  readonly memoryTypeBits: number;
  /** Always true if a dedicated allocation is required. */
  readonly prefersDedicatedAllocation: boolean;
  /** True if the driver, or one of the resource's handle types, demands one. */
  readonly requiresDedicatedAllocation: boolean;
}

/** 'sparse-binding', in the flags of both kinds. */
const SPARSE = 1;

/** Reads what the driver has just said of `id`, and holds it to the specification. Destroys `id` if it throws. */
export function takeRequirements(device: LogicalDevice, info: CreateInfo, id: number): MemoryRequirements {
  const size = wholeResult(0);
  const alignment = wholeResult(1);
  const memoryTypeBits = wholeResult(2);
  const prefers = results[3] === 1;
  const whole = (info.flags & SPARSE) === 0;
  try {
    const requires = whole && (results[4] === 1 || device.isDedicatedOnly(info));
    return {
      size,
      alignment,
      memoryTypeBits,
      prefersDedicatedAllocation: requires || (whole && prefers),
      requiresDedicatedAllocation: requires,
    };
  } catch (error) {
    device.native.destroyResource(id);
    throw error;
  }
}
