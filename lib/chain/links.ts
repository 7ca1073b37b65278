// How each structure is read, and when it is an import operation.
import { outOfRange, uint32, uint64, wrongType } from '../base/arguments.js';
import { allocateFlags, handleTypes, handleTypesNV, metalObjectTypes } from '../vk/generated/enums.js';
import { chainLayouts } from '../vk/generated/structures.js';
import { ANDROID_BUFFER, OHOS_BUFFER, SCREEN_BUFFER } from './handle-types.js';
import type { ChainPlace, Import, ImportKind, Link, Member, Structure } from './link.js';
import { readFd, readHostPointer, readResource, readTensor, readWin32Handle, type Reference } from './reference.js';
import type { StructureName } from './structures.js';
import { readEnum, readMask } from './values.js';
import { readAttributes, readName } from './win32.js';

type MemberOf<Name extends StructureName> = keyof (typeof chainLayouts)[Name]['members'] & string;

/** The types tie `read` to the generated layout: it has to give a value for every member. */
function define<Name extends StructureName, Read extends Link & Record<MemberOf<Name>, unknown>>(
  name: Name,
  read: (given: Readonly<Record<MemberOf<Name>, unknown>>, at: ChainPlace<MemberOf<Name>>) => Read,
  importOf?: (link: Read) => Import | undefined,
) {
  return { name, read, importOf };
}

// Drivers pass `dwAccess` on to Windows, where 0 makes a handle with no rights. GENERIC_ALL is the one value that
// Direct3D 12 accepts. The other is what the specification grants where the NV structure is absent.
const GENERIC_ALL = 0x10000000;
const DXGI_READ_WRITE = 0x80000001;

function count(given: unknown, path: string, absent = 0): number {
  return given === undefined ? absent : uint32(given, path);
}

function address(given: unknown, path: string): bigint {
  return given === undefined || given === null ? 0n : uint64(given, path);
}

function float(given: unknown, path: string): number {
  if (given === undefined) return 0;
  if (typeof given !== 'number') throw wrongType('a number', path, given);
  if (!Number.isFinite(given)) throw outOfRange('a finite number', path, given);
  return given;
}

function dedicated(given: Readonly<Record<'image' | 'buffer', unknown>>, at: ChainPlace<'image' | 'buffer'>) {
  return {
    at,
    image: readResource('image', given.image, at.paths.image),
    buffer: readResource('buffer', given.buffer, at.paths.buffer),
  };
}

function platformBuffer(given: { readonly buffer: unknown }, at: ChainPlace<'buffer'>) {
  return { at, buffer: address(given.buffer, at.paths.buffer) };
}

/** A handle type of 0 is no import. */
function importAs(kind: ImportKind, link: Link, handleType: number, member: string, handle?: Reference) {
  return handleType === 0 ? undefined : { kind, link, handleType, member, handle };
}

const definitions = {
  dedicatedInfo: define('VkMemoryDedicatedAllocateInfo', dedicated),
  dedicatedInfoNV: define('VkDedicatedAllocationMemoryAllocateInfoNV', dedicated),
  dedicatedTensor: define('VkMemoryDedicatedAllocateInfoTensorARM', (given, at) => ({
    at,
    tensor: readTensor(given.tensor, at.paths.tensor),
  })),
  flagsInfo: define('VkMemoryAllocateFlagsInfo', (given, at) => ({
    at,
    flags: readMask(allocateFlags, given.flags, at.paths.flags),
    deviceMask: count(given.deviceMask, at.paths.deviceMask),
    /** The tag that the caller gave in place of this structure's own. */
    wrongTag: undefined as string | undefined,
  })),
  captureInfo: define('VkMemoryOpaqueCaptureAddressAllocateInfo', (given, at) => ({
    at,
    opaqueCaptureAddress: address(given.opaqueCaptureAddress, at.paths.opaqueCaptureAddress),
  })),
  alignmentInfo: define('VkBufferDeviceAddressAlignmentAllocateInfoVALVE', (given, at) => ({
    at,
    alignment: count(given.alignment, at.paths.alignment),
  })),
  priorityInfo: define('VkMemoryPriorityAllocateInfoEXT', (given, at) => ({
    at,
    priority: float(given.priority, at.paths.priority),
  })),

  exportInfo: define('VkExportMemoryAllocateInfo', (given, at) => ({
    at,
    handleTypes: readMask(handleTypes, given.handleTypes, at.paths.handleTypes),
  })),
  exportInfoNV: define('VkExportMemoryAllocateInfoNV', (given, at) => ({
    at,
    handleTypes: readMask(handleTypesNV, given.handleTypes, at.paths.handleTypes),
  })),
  exportWin32: define('VkExportMemoryWin32HandleInfoKHR', (given, at) => ({
    at,
    pAttributes: readAttributes(given.pAttributes, at.paths.pAttributes),
    dwAccess: count(given.dwAccess, at.paths.dwAccess, GENERIC_ALL),
    name: readName(given.name, at.paths.name),
  })),
  exportWin32NV: define('VkExportMemoryWin32HandleInfoNV', (given, at) => ({
    at,
    pAttributes: readAttributes(given.pAttributes, at.paths.pAttributes),
    dwAccess: count(given.dwAccess, at.paths.dwAccess, DXGI_READ_WRITE),
  })),
  exportMetalObject: define('VkExportMetalObjectCreateInfoEXT', (given, at) => ({
    at,
    exportObjectType: readEnum(metalObjectTypes, given.exportObjectType, at.paths.exportObjectType),
  })),

  importFd: define(
    'VkImportMemoryFdInfoKHR',
    (given, at) => ({
      at,
      handleType: readEnum(handleTypes, given.handleType, at.paths.handleType),
      fd: readFd(given.fd, at.paths.fd),
    }),
    (link) => importAs('fd', link, link.handleType, 'fd', link.fd),
  ),
  importWin32: define(
    'VkImportMemoryWin32HandleInfoKHR',
    (given, at) => ({
      at,
      handleType: readEnum(handleTypes, given.handleType, at.paths.handleType),
      handle: readWin32Handle(given.handle, at.paths.handle),
      name: readName(given.name, at.paths.name),
    }),
    (link) => {
      const byName = link.handle === undefined && link.name !== undefined;
      return importAs('win32', link, link.handleType, byName ? 'name' : 'handle', link.handle);
    },
  ),
  importHost: define(
    'VkImportMemoryHostPointerInfoEXT',
    (given, at) => ({
      at,
      handleType: readEnum(handleTypes, given.handleType, at.paths.handleType),
      pHostPointer: readHostPointer(given.pHostPointer, at.paths.pHostPointer),
    }),
    (link) => importAs('host', link, link.handleType, 'pHostPointer', link.pHostPointer),
  ),
  importAndroid: define('VkImportAndroidHardwareBufferInfoANDROID', platformBuffer, (link) =>
    importAs('android', link, link.buffer === 0n ? 0 : ANDROID_BUFFER, 'buffer'),
  ),
  importScreen: define('VkImportScreenBufferInfoQNX', platformBuffer, (link) =>
    importAs('screen', link, link.buffer === 0n ? 0 : SCREEN_BUFFER, 'buffer'),
  ),
  importOhos: define('VkImportNativeBufferInfoOHOS', platformBuffer, (link) =>
    importAs('ohos', link, link.buffer === 0n ? 0 : OHOS_BUFFER, 'buffer'),
  ),
  importZircon: define(
    'VkImportMemoryZirconHandleInfoFUCHSIA',
    (given, at) => ({
      at,
      handleType: readEnum(handleTypes, given.handleType, at.paths.handleType),
      handle: count(given.handle, at.paths.handle),
    }),
    (link) => importAs('zircon', link, link.handleType, 'handle'),
  ),
  importCollection: define(
    'VkImportMemoryBufferCollectionFUCHSIA',
    (given, at) => ({
      at,
      collection: address(given.collection, at.paths.collection),
      index: count(given.index, at.paths.index),
    }),
    (link) => ({ kind: 'collection', link, handleType: 0, member: 'collection', handle: undefined }),
  ),
  importMetal: define(
    'VkImportMemoryMetalHandleInfoEXT',
    (given, at) => ({
      at,
      handleType: readEnum(handleTypes, given.handleType, at.paths.handleType),
      handle: address(given.handle, at.paths.handle),
    }),
    (link) => importAs('metal', link, link.handleType, 'handle'),
  ),

  // These two import memory, but are not among the specification's import operations.
  importWin32NV: define('VkImportMemoryWin32HandleInfoNV', ({ handleType, handle }, at) => ({
    at,
    handleType: (typeof handleType === 'string' ? readEnum : readMask)(handleTypesNV, handleType, at.paths.handleType),
    handle: readWin32Handle(handle, at.paths.handle),
  })),
  importMetalBuffer: define('VkImportMetalBufferInfoEXT', (given, at) => ({
    at,
    mtlBuffer: address(given.mtlBuffer, at.paths.mtlBuffer),
  })),
};

export type Slot = keyof typeof definitions;
export type Links = { [Name in Slot]: ReturnType<(typeof definitions)[Name]['read']> };

function membersOf(layout: { readonly members: Readonly<Record<string, Omit<Member, 'name'>>> }): Member[] {
  return Object.entries(layout.members).map(([name, { type, offset, size }]) => ({ name, type, offset, size }));
}

export const structures = Object.fromEntries(
  Object.entries(definitions).map(([slot, { name, read, importOf }], index) => {
    const layout = chainLayouts[name];
    const keys = ['sType', ...Object.keys(layout.members)];
    return [
      slot,
      { name, slot, bit: 1 << index, layout, members: membersOf(layout), keys, places: [], read, importOf },
    ];
  }),
) as unknown as Readonly<Record<Slot, Structure>>;

/** A member of any link, for code that walks the layouts. */
export function memberOf(link: Link, member: Member): unknown {
  return (link as Link & Readonly<Record<string, unknown>>)[member.name];
}
