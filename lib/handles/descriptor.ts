import type { HandleType } from '../vk/generated/enums.js';

/** @internal */
export const DESCRIPTOR_VERSION = 1;

/** How a buffer was created. Masks are Vulkan's own numbers. */
export interface BufferDescription {
  /** Tells it from an image. */
  readonly kind: 'buffer';
  /** `VkBufferCreateInfo::size`. */
  readonly size: number;
  /** `VkBufferUsageFlags`. */
  readonly usage: number;
  /** `VkBufferCreateFlags`. */
  readonly flags: number;
  /** `VkExternalMemoryBufferCreateInfo::handleTypes`. */
  readonly handleTypes: number;
}

/** How an image was created: the members of `VkImageCreateInfo`. Enums and masks are Vulkan's own numbers. */
export interface ImageDescription {
  /** Tells it from a buffer. */
  readonly kind: 'image';
  /** `VkImageType`. */
  readonly imageType: number;
  /** `VkFormat`. */
  readonly format: number;
  /** In texels, of the first mip level. */
  readonly extent: { readonly width: number; readonly height: number; readonly depth: number };
  /** The number of mip levels. */
  readonly mipLevels: number;
  /** The number of array layers. */
  readonly arrayLayers: number;
  /** `VkSampleCountFlagBits`. */
  readonly samples: number;
  /** `VkImageTiling`. */
  readonly tiling: number;
  /** `VkImageUsageFlags`. */
  readonly usage: number;
  /** `VkImageCreateFlags`. */
  readonly flags: number;
  /** `VkExternalMemoryImageCreateInfo::handleTypes`. */
  readonly handleTypes: number;
  /** The `VkImageLayout` that the exporter left the image in. */
  readonly layout: number;
}

/** All that an importer in any API needs beside the handle. Plain JSON. */
export interface MemoryDescriptor {
  /** The version of this format. */
  readonly version: 1;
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
