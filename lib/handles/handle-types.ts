import type { HandleType } from '../vk/generated/enums.js';
import { WINDOWS } from './native.js';

/** The handle types that an `ExternalHandle` can hold on this platform. */
export const PLATFORM_HANDLE_TYPES: readonly HandleType[] = WINDOWS
  ? ['opaque-win32', 'opaque-win32-kmt', 'd3d11-texture', 'd3d11-texture-kmt', 'd3d12-heap', 'd3d12-resource']
  : ['opaque-fd', 'dma-buf'];

/** A KMT handle is a global number that holds no reference: there is nothing to duplicate or to close. */
export function isKmt(type: HandleType): boolean {
  return type === 'opaque-win32-kmt' || type === 'd3d11-texture-kmt';
}
