import type { BufferDescription, ImageDescription } from '../vk/create-info.js';
import type { HandleType } from '../vk/generated/enums.js';

/** @internal */
export const DESCRIPTOR_VERSION = 1;
/** @internal Only an image with `drm` has it. A reader of version 1 would skip that member, and misread the texels. */
export const DRM_DESCRIPTOR_VERSION = 2;

/** All that an importer in any API needs beside the handle. Plain JSON. */
export interface MemoryDescriptor {
  /** The version of this format: 2 if `resource` has `drm`, and otherwise 1. */
  readonly version: 1 | 2;
  /** The type of the handle that goes with this descriptor. */
  readonly handleType: HandleType;
  /** 32 random hex digits, the same for every export of one `VkDeviceMemory`. */
  readonly memoryId: string;
  /** The size of the whole block, which is what an importer must allocate. */
  readonly allocationSize: number;
  /** The memory type that the block was allocated from. */
  readonly memoryTypeIndex: number;
  /** Where the exported range starts in the block. */
  readonly offset: number;
  /** The size of the exported range. */
  readonly size: number;
  /** Whether the block was allocated with `VkMemoryDedicatedAllocateInfo` for the resource. */
  readonly dedicated: boolean;
  /** The exporter's `deviceUUID`, as in its profile. */
  readonly deviceUUID: string;
  /** The exporter's `driverUUID`, as in its profile. */
  readonly driverUUID: string;
  /** `VkMemoryAllocateFlags`. */
  readonly allocateFlags: number;
  /** The physical devices that the block is allocated on, as bits that index `deviceUUIDs`. */
  readonly deviceMask: number;
  /** The physical devices of the exporter's logical device, in order. */
  readonly deviceUUIDs: readonly string[];
  /** The resource that is bound at `offset`, or null for bare memory. */
  readonly resource: BufferDescription | ImageDescription | null;
}

/** @internal How many handles go with a descriptor: one, unless an image has its planes in several dma-bufs. */
export function handleCountOf({ resource }: MemoryDescriptor): number {
  const planes = resource?.kind === 'image' ? resource.drm?.planes : undefined;
  return planes === undefined ? 1 : 1 + Math.max(...planes.map(({ handle }) => handle));
}
