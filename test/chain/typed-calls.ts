// Compiled, never run: see types.test.ts.
import type {
  AllocateChain,
  AllocateStructure,
  Device,
  DeviceBuffer,
  DeviceImage,
  ExportedMemory,
  MemoryAllocateInfo,
} from '../../lib/index.js';
import { validateAllocateInfo } from '../../lib/validate/index.js';

declare const device: Device;
declare const buffer: DeviceBuffer;
declare const image: DeviceImage;
declare const exported: ExportedMemory;
declare const some: AllocateStructure;
declare const chain: AllocateChain;
declare const info: MemoryAllocateInfo;

const exportFd = { sType: 'VkExportMemoryAllocateInfo', handleTypes: ['opaque-fd'] } as const;
const metalObject = { sType: 'VkExportMetalObjectCreateInfoEXT', exportObjectType: 'metal-buffer' } as const;
const priority: AllocateStructure<'VkMemoryPriorityAllocateInfoEXT'> = { sType: 'VkMemoryPriorityAllocateInfoEXT' };

export function accepted(): void {
  device.allocateMemory(info);
  device.allocateMemory({ allocationSize: 1n, memoryTypeIndex: 0 });
  device.allocateMemory({ pNext: [] });
  device.allocateMemory({ pNext: chain });
  device.allocateMemory({ pNext: [some, some, exportFd] });
  device.allocateMemory({ pNext: [exportFd, ...chain] });
  device.allocateMemory({ pNext: [exportFd, ...(buffer.disposed ? [priority] : [])] });
  device.allocateMemory({ pNext: [metalObject, metalObject] });
  device.allocateMemory({ pNext: [exportFd, { sType: 'VkMemoryDedicatedAllocateInfo', buffer }] });
  device.allocateMemory({ pNext: [{ sType: 'VkMemoryDedicatedAllocateInfo', image, buffer: 0n }] });
  device.allocateMemory({ pNext: [{ sType: 'VkMemoryAllocateFlagsInfo', flags: 1, deviceMask: 1 }] });
  device.allocateMemory(
    { pNext: [{ sType: 'VkImportMemoryFdInfoKHR', handleType: 'opaque-fd', fd: exported.handle }] },
    { descriptor: exported.descriptor, resource: image },
  );
  validateAllocateInfo({ pNext: [exportFd, priority] }, { profile: device.profile, allocationCount: 0 });
}

export function refused(): void {
  // @ts-expect-error A structure that does not extend VkMemoryAllocateInfo.
  device.allocateMemory({ pNext: [{ sType: 'VkExternalMemoryBufferCreateInfo' }] });
  // @ts-expect-error A member of another structure.
  device.allocateMemory({ pNext: [{ sType: 'VkExportMemoryAllocateInfo', handleType: 'opaque-fd' }] });
  // @ts-expect-error A wrong member beside a right one.
  device.allocateMemory({ pNext: [priority, { sType: 'VkMemoryAllocateFlagsInfo', flags: 1, mask: 1 }] });
  // @ts-expect-error A wrong member of the head.
  device.allocateMemory({ allocationSize: 1, memoryType: 0 });
  // @ts-expect-error An image for a buffer.
  device.allocateMemory({ pNext: [{ sType: 'VkMemoryDedicatedAllocateInfo', buffer: image }] });
  // @ts-expect-error No such flag.
  device.allocateMemory({ pNext: [{ sType: 'VkMemoryAllocateFlagsInfo', flags: ['device-local'] }] });
  // @ts-expect-error A Win32 handle type for an fd.
  device.allocateMemory({ pNext: [{ sType: 'VkImportMemoryFdInfoKHR', handleType: 'opaque-win32', fd: 3 }] });
  // @ts-expect-error An fd's handle type for a Win32 handle.
  device.allocateMemory({ pNext: [{ sType: 'VkImportMemoryWin32HandleInfoKHR', handleType: 'dma-buf' }] });
  // @ts-expect-error An fd's handle type for a host pointer.
  device.allocateMemory({ pNext: [{ sType: 'VkImportMemoryHostPointerInfoEXT', handleType: 'opaque-fd' }] });
  // @ts-expect-error A duplicate.
  device.allocateMemory({ pNext: [exportFd, priority, { sType: 'VkExportMemoryAllocateInfo' }] });
  // @ts-expect-error A duplicate.
  device.validate({ pNext: [priority, priority] });
  // @ts-expect-error A duplicate.
  validateAllocateInfo({ pNext: [exportFd, exportFd] }, { profile: device.profile });
}
