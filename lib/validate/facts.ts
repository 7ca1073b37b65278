// What a caller can tell the rules beyond the request and the profile.
import type { BufferLike, ImageLike } from '../chain/structures.js';
import type {
  BufferCreateFlag,
  BufferUsage,
  Format,
  HandleType,
  ImageCreateFlag,
  ImageTiling,
  ImageType,
  ImageUsage,
} from '../vk/generated/enums.js';
import type { Mask } from '../vk/names.js';
import type { ExternalSupport } from '../vk/profile.js';

/** Every fact is optional. A `Device` finds out what it can by itself, and trusts that over what it is told. */
export interface AllocateFacts {
  /** The descriptor that came with the imported handle. It also tells the rules that Vulkan created the payload. */
  readonly descriptor?: PayloadDescriptor;
  /** What the system or the platform's Vulkan query says of the imported payload. */
  readonly payload?: PayloadFacts;
  /**
   * The resource that the memory is for: the one whose raw handle is in a dedicated structure or, with no such
   * structure, the one that will be bound. A `Device` also takes one of its own buffers or images.
   */
  readonly resource?: ResourceFacts | BufferLike | ImageLike;
  /** How many allocations, imports included, are alive on the device. */
  readonly allocationCount?: number;
}

/** The members of a descriptor that the rules read. */
export interface PayloadDescriptor {
  /** The version of the format. */
  readonly version: 1 | 2;
  /** The type of the handle that it came with. */
  readonly handleType: HandleType;
  /** As the payload was allocated. */
  readonly allocationSize: number;
  /** As the payload was allocated. */
  readonly memoryTypeIndex: number;
  /** Whether the payload is dedicated to `resource`. */
  readonly dedicated: boolean;
  /** The exporter's. */
  readonly deviceUUID: string;
  /** The exporter's. */
  readonly driverUUID: string;
  /** The payload's effective device mask. */
  readonly deviceMask: number;
  /** The exporter's physical devices, in order. */
  readonly deviceUUIDs: readonly string[];
  /** The create info of the exported resource, or null for bare memory. */
  readonly resource: CreateInfoFacts | null;
}

/** Facts about an imported payload. */
export interface PayloadFacts {
  /** Whether the handle, name or pointer is a live object of its handle type. */
  readonly valid?: boolean;
  /** True if another API than Vulkan created the payload, so that there is no descriptor to compare with. */
  readonly foreign?: boolean;
  /** In bytes: of the fd, heap, VMO or host range, or as the Android or QNX properties query gives it. */
  readonly size?: number | bigint;
  /** From the handle type's properties query, such as `vkGetMemoryFdPropertiesKHR`. */
  readonly memoryTypeBits?: number;
  /** The format that the Android or QNX properties query gives. */
  readonly format?: Format | number;
  /** In texels. Of an Android hardware buffer, a QNX Screen buffer or a Metal texture, as are the next two. */
  readonly width?: number;
  /** In texels, like `width`. */
  readonly height?: number;
  /** The number of array layers. */
  readonly layers?: number;
  /** Of a Metal texture. */
  readonly mipLevels?: number;
  /** `format` and `usage` of `AHardwareBuffer_Desc`, in Android's numbers. */
  readonly hardwareBuffer?: { readonly format: number; readonly usage: number | bigint };
  /** `VkBufferCollectionPropertiesFUCHSIA::bufferCount`. */
  readonly bufferCount?: number;
}

/** Facts about a buffer or image that other code made. */
export interface ResourceFacts {
  /** In the form of a descriptor's `resource`; names may stand for the numbers. */
  readonly createInfo?: CreateInfoFacts;
  /** `VkMemoryRequirements::size`. */
  readonly size?: number | bigint;
  /** What the device supports for this very resource. Default: what the profile says of a typical one. */
  readonly external?: Readonly<Partial<Record<HandleType, ExternalSupport>>>;
  /** Whether it was created with `dedicatedAllocation` of `VK_NV_dedicated_allocation` set. */
  readonly dedicatedAllocationNV?: boolean;
  /** The Fuchsia buffer collection that it was created from, or null if there is none. */
  readonly bufferCollection?: { readonly collection: bigint; readonly index: number } | null;
}

/** Masks default to 0, counts to 1, `imageType` to `'2d'` and `tiling` to `'optimal'`. */
export type CreateInfoFacts =
  | {
      readonly kind: 'buffer';
      readonly size: number | bigint;
      readonly usage?: Mask<BufferUsage>;
      readonly flags?: Mask<BufferCreateFlag>;
      readonly handleTypes?: Mask<HandleType>;
    }
  | {
      readonly kind: 'image';
      readonly imageType?: ImageType | number;
      readonly format: Format | number;
      readonly extent: { readonly width: number; readonly height?: number; readonly depth?: number };
      readonly mipLevels?: number;
      readonly arrayLayers?: number;
      readonly samples?: number;
      readonly tiling?: ImageTiling | number;
      readonly usage?: Mask<ImageUsage>;
      readonly flags?: Mask<ImageCreateFlag>;
      readonly handleTypes?: Mask<HandleType>;
    };
