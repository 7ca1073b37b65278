// The structures as callers write them. Members that are zero or null in C may be left out.
import type { HandleType, HandleTypeNV, MemoryAllocateFlag } from '../vk/generated/enums.js';
import type { Mask } from '../vk/names.js';

/** A `DeviceBuffer`, described by shape because that class needs the addon. */
export interface BufferLike {
  /** The raw handle. */
  readonly handles: { readonly buffer: bigint };
  /** What it needs of its memory. */
  readonly memoryRequirements: { readonly size: number };
}

/** A `DeviceImage`. */
export interface ImageLike {
  /** The raw handle. */
  readonly handles: { readonly image: bigint };
  /** What it needs of its memory. */
  readonly memoryRequirements: { readonly size: number };
}

/** An `ExternalHandle`. */
export interface HandleLike {
  /** The handle type. */
  readonly type: HandleType;
  /** The fd or Win32 handle. */
  readonly value: number | bigint;
  /** Tells a handle from any other object that has a type and a value. */
  duplicate(): unknown;
}

/** Win32's `SECURITY_ATTRIBUTES`, less `nLength`, which is filled in. */
export interface SecurityAttributes {
  /** The bytes of a self-relative security descriptor, or the address of any. Default: the process's own. */
  readonly lpSecurityDescriptor?: Uint8Array | bigint | null;
  /** Whether child processes inherit the handle. Default: false. */
  readonly bInheritHandle?: boolean;
}

/** A pointer or a Vulkan handle; null is 0n. */
type Address = bigint | null;
/** An `ExternalHandle` or a raw handle. */
type Win32Handle = HandleLike | number | bigint | null;

/** At most one of the two may be given. */
interface Dedicated {
  /** A `DeviceImage` or a `VkImage`. */
  image?: ImageLike | Address;
  /** A `DeviceBuffer` or a `VkBuffer`. */
  buffer?: BufferLike | Address;
}

/** Who may use an exported Win32 handle, and how. */
interface Win32Access {
  /** Default: the default security descriptor, and no inheritance. */
  pAttributes?: SecurityAttributes | null;
  /** Win32 access rights. Default: `GENERIC_ALL`, or DXGI's read and write rights in the NV structure. */
  dwAccess?: number;
}

/** The members of each structure, by its name. */
interface Members {
  /** Aligns the device address of the memory to a power of two; 0 leaves it to the driver. */
  VkBufferDeviceAddressAlignmentAllocateInfoVALVE: { alignment?: number };
  /** Dedicates the memory to a resource made for `VK_NV_dedicated_allocation`. */
  VkDedicatedAllocationMemoryAllocateInfoNV: Dedicated;
  /** Makes the memory exportable. */
  VkExportMemoryAllocateInfo: { handleTypes?: Mask<HandleType> };
  /** Makes it exportable through `VK_NV_external_memory`. */
  VkExportMemoryAllocateInfoNV: { handleTypes?: Mask<HandleTypeNV> };
  /** The name, access rights and security of an exported `'opaque-win32'` handle. */
  VkExportMemoryWin32HandleInfoKHR: Win32Access & { name?: string | null };
  /** The access rights and security of a handle exported the NV way. */
  VkExportMemoryWin32HandleInfoNV: Win32Access;
  /** Lets the memory be exported as an `MTLBuffer`. The only structure that may be repeated. */
  VkExportMetalObjectCreateInfoEXT: { exportObjectType: 'metal-buffer' };
  /** Imports an `AHardwareBuffer`, by its address. */
  VkImportAndroidHardwareBufferInfoANDROID: { buffer?: Address };
  /** Imports one buffer of a `VkBufferCollectionFUCHSIA`. */
  VkImportMemoryBufferCollectionFUCHSIA: { collection: bigint; index?: number };
  /** Imports an fd. The driver gets a duplicate, so it stays the caller's. */
  VkImportMemoryFdInfoKHR: { handleType?: 'opaque-fd' | 'dma-buf' | 0; fd?: HandleLike | number | bigint };
  /** Imports aligned host memory, such as `allocateHostMemory` gives. */
  VkImportMemoryHostPointerInfoEXT: {
    handleType?: 'host-allocation' | 'host-mapped-foreign-memory' | 0;
    pHostPointer?: ArrayBufferView | Address;
  };
  /** Imports a Metal buffer, texture or heap, by its address. */
  VkImportMemoryMetalHandleInfoEXT: { handleType?: 'mtlbuffer' | 'mtltexture' | 'mtlheap' | 0; handle?: Address };
  /** Imports a Win32 handle, which stays the caller's, or a payload by its name. */
  VkImportMemoryWin32HandleInfoKHR: {
    handleType?: Extract<HandleType, `opaque-win32${string}` | `d3d${string}`> | 0;
    handle?: Win32Handle;
    name?: string | null;
  };
  /** Imports a Win32 handle through `VK_NV_external_memory_win32`. */
  VkImportMemoryWin32HandleInfoNV: { handleType?: HandleTypeNV | Mask<HandleTypeNV>; handle?: Win32Handle };
  /** Imports a Zircon VMO. */
  VkImportMemoryZirconHandleInfoFUCHSIA: { handleType?: 'zircon-vmo' | 0; handle?: number };
  /** Backs the memory with an `MTLBuffer`, by its address. */
  VkImportMetalBufferInfoEXT: { mtlBuffer?: Address };
  /** Imports an OpenHarmony `OH_NativeBuffer`, by its address. */
  VkImportNativeBufferInfoOHOS: { buffer?: Address };
  /** Imports a QNX Screen buffer, by its address. */
  VkImportScreenBufferInfoQNX: { buffer?: Address };
  /** Flags, and with `'device-mask'` the physical devices that get an instance. */
  VkMemoryAllocateFlagsInfo: { flags?: Mask<MemoryAllocateFlag>; deviceMask?: number };
  /** Dedicates the memory to one buffer or image. */
  VkMemoryDedicatedAllocateInfo: Dedicated;
  /** Dedicates the memory to a `VkTensorARM` that other native code made. */
  VkMemoryDedicatedAllocateInfoTensorARM: { tensor?: Address };
  /** Replays an address that was captured before. */
  VkMemoryOpaqueCaptureAddressAllocateInfo: { opaqueCaptureAddress?: bigint };
  /** From 0 to 1. Memory with no such structure has 0.5. */
  VkMemoryPriorityAllocateInfoEXT: { priority?: number };
}

/** The name of a structure that extends `VkMemoryAllocateInfo`. */
export type StructureName = keyof Members;

/**
 * One of the structures that extend `VkMemoryAllocateInfo`, tagged by its name. Give a name to pick one:
 * `AllocateStructure<'VkExportMemoryAllocateInfo'>`.
 */
export type AllocateStructure<Name extends StructureName = StructureName> = {
  [Each in Name]: { readonly sType: Each } & Readonly<Members[Each]>;
}[Name];
