import type { HandleType, SemaphoreHandleType } from '../vk/generated/enums.js';
import { WINDOWS } from './native.js';

/** The handle type of memory or of a semaphore. The opaque types have the same names in both. */
export type AnyHandleType = HandleType | SemaphoreHandleType;

/** The handle types of memory that an `ExternalHandle` can hold on this platform. */
export const PLATFORM_HANDLE_TYPES: readonly HandleType[] = WINDOWS
  ? ['opaque-win32', 'opaque-win32-kmt', 'd3d11-texture', 'd3d11-texture-kmt', 'd3d12-heap', 'd3d12-resource']
  : ['opaque-fd', 'dma-buf'];

/** The same for semaphores. The opaque type comes first in both lists. */
export const PLATFORM_SEMAPHORE_TYPES: readonly SemaphoreHandleType[] = WINDOWS
  ? ['opaque-win32', 'opaque-win32-kmt', 'd3d12-fence']
  : ['opaque-fd', 'sync-fd'];

/** The 'sync-fd' that stands for a fence which has been signalled already. It names no file. */
export const SIGNALED_SYNC_FD = -1;

/** A KMT handle is a global number that holds no reference: there is nothing to duplicate or to close. */
export function isKmt(type: AnyHandleType): boolean {
  return type === 'opaque-win32-kmt' || type === 'd3d11-texture-kmt';
}

/** Whether a handle is only a number, with no open file or object behind it. */
export function isUnowned(type: AnyHandleType, value: number): boolean {
  return isKmt(type) || value === SIGNALED_SYNC_FD;
}

/** An opaque handle means something only to the device and the driver that exported it. */
export function isOpaque(type: AnyHandleType): boolean {
  return type.startsWith('opaque-');
}
