import { ANDROID_BUFFER, SCREEN_BUFFER } from '../chain/handle-types.js';
import type { LogicalDevice } from '../driver/logical-device.js';
import { results, wholeResult } from '../driver/native.js';
import type { CreateInfo } from '../vk/create-info.js';

/** `VkMemoryRequirements` with `VkMemoryDedicatedRequirements`. */
export interface MemoryRequirements {
  /** In bytes. An image for an Android hardware buffer or a QNX Screen buffer has 0 until it is bound. */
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

/** The platform's buffer decides how such an image is laid out, and the driver may not be asked until it is bound. */
function isSizedByMemory({ kind, handleTypes }: CreateInfo): boolean {
  return (handleTypes & (ANDROID_BUFFER | SCREEN_BUFFER)) !== 0 && kind === 'image';
}

/** Those of a resource that was made just now. Destroys `id` if it throws. */
export function takeRequirements(device: LogicalDevice, info: CreateInfo, id: number): MemoryRequirements {
  if (isSizedByMemory(info)) {
    const memoryTypeBits = 2 ** device.profile.memoryTypes.length - 1;
    return {
      size: 0,
      alignment: 1,
      memoryTypeBits,
      prefersDedicatedAllocation: true,
      requiresDedicatedAllocation: true,
    };
  }
  try {
    return readRequirements(device, info);
  } catch (error) {
    device.native.destroyResource(id);
    throw error;
  }
}

/** Those of a resource that was bound just now, if only that has made them known. */
export function requirementsOnceBound(
  device: LogicalDevice,
  info: CreateInfo,
  id: number,
): MemoryRequirements | undefined {
  if (!isSizedByMemory(info)) return undefined;
  device.native.memoryRequirements(id, 0);
  return readRequirements(device, info);
}

/** Reads what the driver has just said, and holds it to the specification. */
function readRequirements(device: LogicalDevice, info: CreateInfo): MemoryRequirements {
  const size = wholeResult(0);
  const alignment = wholeResult(1);
  const memoryTypeBits = wholeResult(2);
  const prefers = results[3] === 1;
  const whole = (info.flags & SPARSE) === 0;
  const requires = whole && (results[4] === 1 || device.isDedicatedOnly(info));
  return {
    size,
    alignment,
    memoryTypeBits,
    prefersDedicatedAllocation: requires || (whole && prefers),
    requiresDedicatedAllocation: requires,
  };
}
