/** Self-relative, with the owner S-1-1-0 at byte 20 and an empty DACL at byte 32. */
export const securityDescriptor = () =>
  new Uint8Array(
    Buffer.from(
      '01000480 14000000 00000000 00000000 20000000 010100000000000100000000 0200080000000000'.replaceAll(' ', ''),
      'hex',
    ),
  );

/** Both halves set, and different for each `n`. */
const address = (n) => 0x8000_0001_0000_0000n + BigInt(n) * 0x1_0000_1000n;
const NAME = 'Local\\кадр-🖼';
const NO_ATTRIBUTES = { nLength: 24, lpSecurityDescriptor: 0n, bInheritHandle: 0 };

const sample = (sType, members, asNumbers = {}) => ({
  given: { sType, ...members },
  received: { sType, ...members, ...asNumbers },
});

/** Each structure with every member set, and what C should see. The numbers are written out, not taken from lib/vk. */
export const SAMPLES = [
  sample('VkBufferDeviceAddressAlignmentAllocateInfoVALVE', { alignment: 2 ** 31 }),
  sample('VkDedicatedAllocationMemoryAllocateInfoNV', { image: address(1), buffer: address(2) }),
  sample('VkExportMemoryAllocateInfo', { handleTypes: ['opaque-fd', 'dma-buf'] }, { handleTypes: 0x201 }),
  sample('VkExportMemoryAllocateInfoNV', { handleTypes: ['opaque-win32-kmt', 'd3d11-image'] }, { handleTypes: 6 }),
  sample(
    'VkExportMemoryWin32HandleInfoKHR',
    { pAttributes: { bInheritHandle: true }, dwAccess: 0x80000001, name: NAME },
    { pAttributes: { ...NO_ATTRIBUTES, bInheritHandle: 1 } },
  ),
  sample(
    'VkExportMemoryWin32HandleInfoNV',
    { pAttributes: { lpSecurityDescriptor: address(3) }, dwAccess: 7 },
    { pAttributes: { ...NO_ATTRIBUTES, lpSecurityDescriptor: address(3) } },
  ),
  sample('VkExportMetalObjectCreateInfoEXT', { exportObjectType: 'metal-buffer' }, { exportObjectType: 4 }),
  sample('VkImportAndroidHardwareBufferInfoANDROID', { buffer: address(4) }),
  sample('VkImportMemoryBufferCollectionFUCHSIA', { collection: address(5), index: 0xfffffffe }),
  sample('VkImportMemoryFdInfoKHR', { handleType: 0, fd: 0x7fffffff }),
  sample(
    'VkImportMemoryHostPointerInfoEXT',
    { handleType: 'host-mapped-foreign-memory', pHostPointer: address(6) },
    { handleType: 0x100 },
  ),
  sample('VkImportMemoryMetalHandleInfoEXT', { handleType: 'mtlheap', handle: address(7) }, { handleType: 0x40000 }),
  sample(
    'VkImportMemoryWin32HandleInfoKHR',
    { handleType: 'd3d11-texture-kmt', handle: 2 ** 32 + 4, name: NAME },
    { handleType: 0x10, handle: 2n ** 32n + 4n },
  ),
  sample('VkImportMemoryWin32HandleInfoNV', { handleType: 'd3d11-image-kmt', handle: address(8) }, { handleType: 8 }),
  sample(
    'VkImportMemoryZirconHandleInfoFUCHSIA',
    { handleType: 'zircon-vmo', handle: 0x80000003 },
    { handleType: 0x800 },
  ),
  sample('VkImportMetalBufferInfoEXT', { mtlBuffer: address(9) }),
  sample('VkImportNativeBufferInfoOHOS', { buffer: address(14) }),
  sample('VkImportScreenBufferInfoQNX', { buffer: address(10) }),
  sample('VkMemoryAllocateFlagsInfo', { flags: ['device-mask', 'device-address'], deviceMask: 1 }, { flags: 3 }),
  sample('VkMemoryDedicatedAllocateInfo', { image: address(11), buffer: address(12) }),
  sample('VkMemoryDedicatedAllocateInfoTensorARM', { tensor: address(15) }),
  sample('VkMemoryOpaqueCaptureAddressAllocateInfo', { opaqueCaptureAddress: address(13) }),
  sample('VkMemoryPriorityAllocateInfoEXT', { priority: 0.75 }),
];
