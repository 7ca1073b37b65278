// The handle types, in the sets by which the specification speaks of them.
import { handleTypes } from '../vk/generated/enums.js';

const bit = handleTypes.values;

export const OPAQUE_FD = bit['opaque-fd'];
export const DMA_BUF = bit['dma-buf'];
export const ANDROID_BUFFER = bit['android-hardware-buffer'];
export const OHOS_BUFFER = bit['oh-native-buffer'];
export const SCREEN_BUFFER = bit['screen-buffer'];
export const ZIRCON_VMO = bit['zircon-vmo'];

export const FD_TYPES = OPAQUE_FD | DMA_BUF;
export const HOST_TYPES = bit['host-allocation'] | bit['host-mapped-foreign-memory'];
export const METAL_TYPES = bit.mtlbuffer | bit.mtltexture | bit.mtlheap;
export const OPAQUE_WIN32_TYPES = bit['opaque-win32'] | bit['opaque-win32-kmt'];
export const NT_TYPES = bit['opaque-win32'] | bit['d3d11-texture'] | bit['d3d12-heap'] | bit['d3d12-resource'];
export const WIN32_TYPES = NT_TYPES | bit['opaque-win32-kmt'] | bit['d3d11-texture-kmt'];

/** The driver asks the system for the size of these, and ignores `allocationSize`. */
export const SELF_SIZED_TYPES =
  bit['d3d11-texture'] | bit['d3d11-texture-kmt'] | bit['d3d12-resource'] | bit.mtltexture;

/** Whether `handleType` is exactly one of `set`: a raw number may have several bits. */
export function isOneOf(handleType: number, set: number): boolean {
  return (handleType & set) !== 0 && (handleType & (handleType - 1)) === 0;
}
