// How a buffer or an image is created: what the driver is given, what the rules read and what a descriptor holds.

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

type Writable<Value> = { -readonly [Key in keyof Value]: Value[Key] };

export type BufferInfo = Writable<BufferDescription>;
export type ImageInfo = Writable<Omit<ImageDescription, 'layout'>>;
export type CreateInfo = BufferInfo | ImageInfo;
