// The structures as callers write them. Members that are zero or null in C may be left out.
import type { HandleType, HandleTypeNV, MemoryAllocateFlag } from '../vk/generated/enums.js';
import type { Mask } from '../vk/names.js';

/** A `DeviceBuffer`, described by shape because that class needs the addon. */
export interface BufferLike {
  readonly handles: { readonly buffer: bigint };
  readonly memoryRequirements: { readonly size: number };
}

/** A `DeviceImage`. */
export interface ImageLike {
  readonly handles: { readonly image: bigint };
  readonly memoryRequirements: { readonly size: number };
}

/** An `ExternalHandle`. */
export interface HandleLike {
  readonly type: HandleType;
  readonly value: number | bigint;
  duplicate(): unknown;
}

/** Win32's `SECURITY_ATTRIBUTES`, less `nLength`, which is filled in. */
export interface SecurityAttributes {
  /** The bytes of a self-relative security descriptor, or the address of any. Default: the process's own. */
  readonly lpSecurityDescriptor?: Uint8Array | bigint | null;
  /** Whether child processes inherit the handle. Default: false. */
  readonly bInheritHandle?: boolean;
}

type Address = bigint | null;
type Win32Handle = HandleLike | number | bigint | null;

interface Dedicated {
  image?: ImageLike | Address;
  buffer?: BufferLike | Address;
}

interface Win32Access {
  pAttributes?: SecurityAttributes | null;
  dwAccess?: number;
}

interface Members {
  VkDedicatedAllocationMemoryAllocateInfoNV: Dedicated;
  VkExportMemoryAllocateInfo: { handleTypes?: Mask<HandleType> };
  VkExportMemoryAllocateInfoNV: { handleTypes?: Mask<HandleTypeNV> };
  VkExportMemoryWin32HandleInfoKHR: Win32Access & { name?: string | null };
  VkExportMemoryWin32HandleInfoNV: Win32Access;
  VkExportMetalObjectCreateInfoEXT: { exportObjectType: 'metal-buffer' };
  VkImportAndroidHardwareBufferInfoANDROID: { buffer?: Address };
  VkImportMemoryBufferCollectionFUCHSIA: { collection: bigint; index?: number };
  VkImportMemoryFdInfoKHR: { handleType?: 'opaque-fd' | 'dma-buf' | 0; fd?: HandleLike | number | bigint };
  VkImportMemoryHostPointerInfoEXT: {
    handleType?: 'host-allocation' | 'host-mapped-foreign-memory' | 0;
    pHostPointer?: ArrayBufferView | Address;
  };
  VkImportMemoryMetalHandleInfoEXT: { handleType?: 'mtlbuffer' | 'mtltexture' | 'mtlheap' | 0; handle?: Address };
  VkImportMemoryWin32HandleInfoKHR: {
    handleType?: Extract<HandleType, `opaque-win32${string}` | `d3d${string}`> | 0;
    handle?: Win32Handle;
    name?: string | null;
  };
  VkImportMemoryWin32HandleInfoNV: { handleType?: HandleTypeNV | Mask<HandleTypeNV>; handle?: Win32Handle };
  VkImportMemoryZirconHandleInfoFUCHSIA: { handleType?: 'zircon-vmo' | 0; handle?: number };
  VkImportMetalBufferInfoEXT: { mtlBuffer?: Address };
  VkImportScreenBufferInfoQNX: { buffer?: Address };
  VkMemoryAllocateFlagsInfo: { flags?: Mask<MemoryAllocateFlag>; deviceMask?: number };
  VkMemoryDedicatedAllocateInfo: Dedicated;
  VkMemoryOpaqueCaptureAddressAllocateInfo: { opaqueCaptureAddress?: bigint };
  VkMemoryPriorityAllocateInfoEXT: { priority?: number };
}

export type StructureName = keyof Members;

/**
 * One of the 20 structures that extend `VkMemoryAllocateInfo`, tagged by its name. Give a name to pick one:
 * `AllocateStructure<'VkExportMemoryAllocateInfo'>`.
 */
export type AllocateStructure<Name extends StructureName = StructureName> = {
  [Each in Name]: { readonly sType: Each } & Readonly<Members[Each]>;
}[Name];
