import { handleTypes, type HandleType } from './generated/enums.js';

/** The device extension through which each handle type is exported and imported. */
export const HANDLE_TYPE_EXTENSIONS: Readonly<Record<HandleType, string>> = {
  'opaque-fd': 'VK_KHR_external_memory_fd',
  'opaque-win32': 'VK_KHR_external_memory_win32',
  'opaque-win32-kmt': 'VK_KHR_external_memory_win32',
  'd3d11-texture': 'VK_KHR_external_memory_win32',
  'd3d11-texture-kmt': 'VK_KHR_external_memory_win32',
  'd3d12-heap': 'VK_KHR_external_memory_win32',
  'd3d12-resource': 'VK_KHR_external_memory_win32',
  'dma-buf': 'VK_EXT_external_memory_dma_buf',
  'host-allocation': 'VK_EXT_external_memory_host',
  'host-mapped-foreign-memory': 'VK_EXT_external_memory_host',
  'android-hardware-buffer': 'VK_ANDROID_external_memory_android_hardware_buffer',
  'zircon-vmo': 'VK_FUCHSIA_external_memory',
  'oh-native-buffer': 'VK_OHOS_external_memory',
  'rdma-address': 'VK_NV_external_memory_rdma',
  'screen-buffer': 'VK_QNX_external_memory_screen_buffer',
  mtlbuffer: 'VK_EXT_external_memory_metal',
  mtltexture: 'VK_EXT_external_memory_metal',
  mtlheap: 'VK_EXT_external_memory_metal',
};

/** The mask of the handle types that these extensions provide. */
export function handleTypesOf(extensions: readonly string[]): number {
  const provided = handleTypes.all.filter((type) => extensions.includes(HANDLE_TYPE_EXTENSIONS[type]));
  return handleTypes.parseMask(provided, 'handleTypes');
}
