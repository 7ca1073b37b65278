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

/** An image's layout in the terms of Linux's DRM, which any driver can import. */
export interface DrmDescription {
  /** The four characters of its format. */
  readonly fourcc: string;
  /** Its format modifier, as `0x` and 16 hex digits. */
  readonly modifier: string;
  /** Its memory planes, in order. */
  readonly planes: readonly {
    /** Which of the attachment's handles holds the plane, counted from 0. */
    readonly handle: number;
    /** Where the plane starts, in bytes from the start of the image's range. */
    readonly offset: number;
    /** In bytes, from one row to the next. */
    readonly stride: number;
  }[];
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
  /** Where each plane of a linear image's first level starts, and the bytes between its rows. Older releases omit it. */
  readonly linearLayout?: readonly { readonly offset: number; readonly rowPitch: number }[];
  /** In a descriptor of version 2, how the image lies in its memory. */
  readonly drm?: DrmDescription;
}

type Writable<Value> = { -readonly [Key in keyof Value]: Value[Key] };

export type LinearLayout = NonNullable<ImageDescription['linearLayout']>;
export type BufferInfo = Writable<BufferDescription>;
export type ImageInfo = Writable<Omit<ImageDescription, 'layout' | 'linearLayout'>>;
export type CreateInfo = BufferInfo | ImageInfo;
