// Imports of fds, Win32 handles and host pointers.
import {
  allocate,
  dedicated,
  dedicatedNV,
  descriptor,
  exportAs,
  fd,
  host,
  HOST as HOST_VISIBLE,
  LOCAL,
  pair,
  SIZE,
  win32,
  win32NV,
  withSupport,
} from '../scenario.js';
import {
  allowedType,
  exactSize,
  fits,
  importable,
  knownType,
  live,
  ownType,
  sameDevice,
  sameDriver,
} from './shared.js';

const INFO = 'VkMemoryAllocateInfo';
const FD = 'VkImportMemoryFdInfoKHR';
const WIN32 = 'VkImportMemoryWin32HandleInfoKHR';
const NV = 'VkImportMemoryWin32HandleInfoNV';
const HOST = 'VkImportMemoryHostPointerInfoEXT';
const named = (members = {}) => win32({ handle: null, name: 'Local\\frame', ...members });

function asAllocated(vuid, link) {
  const payload = (changes = {}) => descriptor({ handleType: link.handleType, ...changes });
  return [
    pair(vuid, SIZE - 1, SIZE, (size) => allocate([link], { size, ...payload() })),
    pair(vuid, 3, 0, (memoryTypeIndex) => allocate([link], payload({ memoryTypeIndex }))),
    pair(vuid, SIZE - 1, SIZE + 4136, (size) => allocate([link], { payload: { size }, ...payload() })),
    pair(vuid, 0, 1, (size) => allocate([link], { size, payload: { foreign: true } })),
  ];
}

export const handles = [
  knownType(`${FD}-handleType-parameter`, fd),
  pair(`${FD}-handleType-parameter`, 0x201, 0x200, (handleType) => allocate([fd({ handleType })])),
  ownType(`${FD}-handleType-00669`, fd, 'opaque-win32'),
  importable(`${FD}-handleType-00667`, fd()),
  pair(`${FD}-handleType-00667`, 0n, 1n, (handle) =>
    allocate([fd(), dedicated('image', handle)], withSupport('opaque-fd', { dedicatedOnly: true })),
  ),
  pair(`${FD}-handleType-00667`, LOCAL, HOST_VISIBLE, (type) => allocate([fd({ handleType: 'dma-buf' })], { type })),
  live(`${FD}-handleType-00670`, [fd()]),
  pair(`${FD}-handleType-00670`, 'opaque-fd', 0, (handleType) => allocate([fd({ handleType, fd: -1 })])),
  pair(`${FD}-handleType-00670`, 'dma-buf', 'opaque-fd', (handleType) =>
    allocate([fd()], { payload: { valid: true }, ...descriptor({ handleType }) }),
  ),
  sameDevice(`${FD}-fd-00668`, fd()),
  sameDriver(`${FD}-fd-01746`, fd()),
  ...asAllocated(`${INFO}-allocationSize-01742`, fd()),
  pair(`${FD}-fd-01520`, 0, 1, (size) => allocate([fd({ handleType: 'dma-buf' })], { size, payload: { size: 1 } })),
  fits(`${FD}-fd-01520`, fd({ handleType: 'dma-buf' })),
  allowedType(`${INFO}-memoryTypeIndex-00648`, [fd({ handleType: 'dma-buf' })]),

  pair('VkExportMemoryWin32HandleInfoKHR-handleTypes-00657', 'opaque-win32-kmt', 'opaque-win32', (type) =>
    allocate([exportAs(type), { sType: 'VkExportMemoryWin32HandleInfoKHR', name: 'frame' }]),
  ),
  knownType(`${WIN32}-handleType-parameter`, win32),
  ownType(`${WIN32}-handleType-00660`, win32, 'opaque-fd'),
  importable(`${WIN32}-handleType-00658`, win32()),
  pair(`${WIN32}-handleType-01439`, 'd3d11-texture-kmt', 'd3d11-texture', (handleType) =>
    allocate([named({ handleType })]),
  ),
  pair(`${WIN32}-handle-01441`, 8, 0, (handle) => allocate([named({ handle })])),
  live(`${WIN32}-handleType-01440`, [named()]),
  pair(`${WIN32}-handleType-01440`, null, 'frame', (name) => allocate([named({ name })], { payload: { valid: true } })),
  live(`${WIN32}-handleType-00661`, [win32()]),
  pair(`${WIN32}-handleType-00661`, 0n, 8n, (handle) => allocate([win32({ handle })], { payload: { valid: true } })),
  sameDevice(`${WIN32}-handle-00659`, win32()),
  sameDriver(`${WIN32}-handle-01518`, win32()),
  sameDriver(`${WIN32}-name-01519`, named()),
  ...asAllocated(`${INFO}-allocationSize-01743`, win32()),
  ...asAllocated(`${INFO}-allocationSize-01743`, win32({ handleType: 'opaque-win32-kmt' })),
  allowedType(`${INFO}-memoryTypeIndex-00645`, [win32({ handleType: 'd3d11-texture-kmt' })]),
  exactSize(`${INFO}-allocationSize-00647`, win32({ handleType: 'd3d12-heap' })),
  pair(`${INFO}-pNext-00641`, [win32({ handleType: 0 })], [], (khr) => allocate([...khr, win32NV()])),
  knownType(`${NV}-handleType-parameter`, win32NV),
  pair(`${NV}-handleType-01327`, ['opaque-win32', 'd3d11-image'], ['d3d11-image'], (handleType) =>
    allocate([win32NV({ handleType })]),
  ),
  live(`${NV}-handle-01328`, [win32NV()]),

  knownType(`${HOST}-handleType-parameter`, host),
  ownType(`${HOST}-handleType-parameter`, host, 0),
  ownType(`${HOST}-handleType-01748`, host, 'dma-buf'),
  importable(`${HOST}-handleType-01747`, host()),
  pair(`${HOST}-pHostPointer-parameter`, null, 4096n, (pHostPointer) => allocate([host({ pHostPointer })])),
  pair(`${HOST}-pHostPointer-01749`, 2n ** 63n + 1n, 2n ** 63n, (pHostPointer) => allocate([host({ pHostPointer })])),
  pair(`${HOST}-handleType-01750`, SIZE - 1, SIZE, (length) =>
    allocate([host({ pHostPointer: new Uint8Array(length) })]),
  ),
  pair(`${HOST}-handleType-01750`, 0, 4096, (size) => allocate([host()], { size, payload: { size: 4096 } })),
  fits(`${HOST}-handleType-01751`, host({ handleType: 'host-mapped-foreign-memory' })),
  allowedType(`${INFO}-memoryTypeIndex-01744`, [host()]),
  pair(`${INFO}-allocationSize-01745`, 4097, 4096, (size) => allocate([host()], { size })),
  pair(`${INFO}-pNext-02805`, 1n, 0n, (handle) => allocate([host(), dedicatedNV('image', handle)])),
  pair(`${INFO}-pNext-02806`, 1n, 0n, (handle) => allocate([host(), dedicated('buffer', handle)])),
];
