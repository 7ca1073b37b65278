import { VkmemError } from '../base/errors.js';
import type { DrmDescription, LinearLayout } from '../vk/create-info.js';
import { MAX_PLANES } from '../vk/drm.js';
import { handleTypes, type HandleType } from '../vk/generated/enums.js';
import { flag, invalid, malformed, record, uuid, whole } from './descriptor-members.js';
import { DESCRIPTOR_VERSION, DRM_DESCRIPTOR_VERSION, handleCountOf, type MemoryDescriptor } from './descriptor.js';

const MAX_MEMORY_TYPES = 32;
const MAX_DEVICE_GROUP_SIZE = 32;
const MODIFIER = /^0x[0-9a-f]{16}$/;
const FOURCC = /^[0-9A-Za-z ]{4}$/;
const MEMORY_ID = /^[0-9a-f]{32}$/;

/**
 * Checks a descriptor from a caller or a peer, as far as that needs no device. Reads each member once and returns a
 * copy, without the members that this release does not know.
 */
export function readDescriptor(value: unknown): MemoryDescriptor {
  const given = record(value, 'descriptor');
  const version = knownVersion(given.version);
  const descriptor: MemoryDescriptor = {
    version,
    handleType: handleType(given.handleType),
    memoryId: memoryId(given.memoryId),
    allocationSize: whole(given.allocationSize, 'allocationSize', 1, Number.MAX_SAFE_INTEGER),
    memoryTypeIndex: whole(given.memoryTypeIndex, 'memoryTypeIndex', 0, MAX_MEMORY_TYPES - 1),
    offset: whole(given.offset, 'offset', 0, Number.MAX_SAFE_INTEGER),
    size: whole(given.size, 'size', 1, Number.MAX_SAFE_INTEGER),
    dedicated: flag(given.dedicated, 'dedicated'),
    deviceUUID: uuid(given.deviceUUID, 'deviceUUID'),
    driverUUID: uuid(given.driverUUID, 'driverUUID'),
    allocateFlags: whole(given.allocateFlags, 'allocateFlags'),
    deviceMask: whole(given.deviceMask, 'deviceMask', 1),
    deviceUUIDs: deviceList(given.deviceUUIDs),
    resource: resource(given.resource, version),
  };
  if (version === DRM_DESCRIPTOR_VERSION && !(descriptor.resource && 'drm' in descriptor.resource))
    throw unknownVersion(version);
  checkConsistency(descriptor);
  return descriptor;
}

function checkConsistency(descriptor: MemoryDescriptor): void {
  const { allocationSize, offset, size, dedicated, deviceMask, deviceUUIDs, resource } = descriptor;
  if (size > allocationSize - offset) {
    throw invalid(
      `offset ${offset} and size ${size} reach outside the block, whose allocationSize is ${allocationSize}`,
    );
  }
  if (dedicated && offset !== 0) throw invalid(`offset is ${offset}, but a dedicated allocation is bound at 0`);
  if (resource?.kind === 'buffer' && resource.size > size) {
    throw invalid(`resource.size is ${resource.size}, but the exported range has size ${size}`);
  }
  if (descriptor.handleType !== 'dma-buf' && handleCountOf(descriptor) > 1) {
    throw invalid(`the planes have several handles, which only 'dma-buf' can, not '${descriptor.handleType}'`);
  }
  if (32 - Math.clz32(deviceMask) > deviceUUIDs.length) {
    throw invalid(`deviceMask 0x${deviceMask.toString(16)} selects a device beyond the ${deviceUUIDs.length} listed`);
  }
}

function resource(value: unknown, version: number): MemoryDescriptor['resource'] {
  if (value === null) return null;
  const given = record(value, 'resource');
  const kind = given.kind;
  if (kind !== 'buffer' && kind !== 'image') throw malformed('resource.kind', kind, "'buffer' or 'image'");
  const usage = whole(given.usage, 'resource.usage', 1);
  const flags = whole(given.flags, 'resource.flags');
  const handleTypes = whole(given.handleTypes, 'resource.handleTypes');
  if (kind === 'buffer') {
    return { kind, size: whole(given.size, 'resource.size', 1, Number.MAX_SAFE_INTEGER), usage, flags, handleTypes };
  }
  const extent = record(given.extent, 'resource.extent');
  const planes = version === DRM_DESCRIPTOR_VERSION ? given.drm : undefined;
  const { linearLayout } = given;
  return {
    kind,
    imageType: whole(given.imageType, 'resource.imageType'),
    format: whole(given.format, 'resource.format'),
    extent: {
      width: whole(extent.width, 'resource.extent.width', 1),
      height: whole(extent.height, 'resource.extent.height', 1),
      depth: whole(extent.depth, 'resource.extent.depth', 1),
    },
    mipLevels: whole(given.mipLevels, 'resource.mipLevels', 1),
    arrayLayers: whole(given.arrayLayers, 'resource.arrayLayers', 1),
    samples: whole(given.samples, 'resource.samples', 1),
    tiling: whole(given.tiling, 'resource.tiling'),
    usage,
    flags,
    handleTypes,
    layout: whole(given.layout, 'resource.layout'),
    ...(linearLayout !== undefined && { linearLayout: planeList(linearLayout, 'resource.linearLayout', linearPlane) }),
    ...(planes !== undefined && { drm: drm(planes) }),
  };
}

function drm(value: unknown): DrmDescription {
  const { fourcc, modifier, planes } = record(value, 'resource.drm');
  if (typeof fourcc !== 'string' || !FOURCC.test(fourcc))
    throw malformed('resource.drm.fourcc', fourcc, 'four characters');
  if (typeof modifier !== 'string' || !MODIFIER.test(modifier))
    throw malformed('resource.drm.modifier', modifier, '0x and 16 lower-case hex digits');
  let handles = 0;
  const plane = (given: Readonly<Record<string, unknown>>, name: string) => {
    // Handles are numbered as the planes first use them, so that none is left over.
    const handle = whole(given.handle, `${name}.handle`, 0, handles);
    handles = Math.max(handles, handle + 1);
    const offset = whole(given.offset, `${name}.offset`, 0, Number.MAX_SAFE_INTEGER);
    return { handle, offset, stride: whole(given.stride, `${name}.stride`) };
  };
  return { fourcc, modifier, planes: planeList(planes, 'resource.drm.planes', plane) };
}

function linearPlane({ offset, rowPitch }: Readonly<Record<string, unknown>>, name: string): LinearLayout[number] {
  return {
    offset: whole(offset, `${name}.offset`, 0, Number.MAX_SAFE_INTEGER),
    rowPitch: whole(rowPitch, `${name}.rowPitch`),
  };
}

function planeList<Plane>(
  value: unknown,
  name: string,
  read: (given: Readonly<Record<string, unknown>>, name: string) => Plane,
): Plane[] {
  const length = Array.isArray(value) ? value.length : 0;
  if (!(length >= 1 && length <= MAX_PLANES)) throw malformed(name, value, `an array of 1 to ${MAX_PLANES} planes`);
  return Array.from({ length }, (_, i) => read(record((value as unknown[])[i], `${name}[${i}]`), `${name}[${i}]`));
}

function knownVersion(value: unknown): MemoryDescriptor['version'] {
  if (value === DESCRIPTOR_VERSION || value === DRM_DESCRIPTOR_VERSION) return value;
  throw typeof value === 'number' ? unknownVersion(value) : malformed('version', value, '1 or 2');
}

function unknownVersion(version: number): VkmemError {
  return new VkmemError(
    'ERR_UNKNOWN_VERSION',
    `The descriptor has version ${version}, but this release reads version 1, and version 2 of an image with "drm"; update vkmem`,
  );
}

function handleType(value: unknown): HandleType {
  if (typeof value === 'string' && Object.hasOwn(handleTypes.values, value)) return value as HandleType;
  throw malformed('handleType', value, "the name of a handle type, such as 'opaque-fd'");
}

function memoryId(value: unknown): string {
  if (typeof value === 'string' && MEMORY_ID.test(value)) return value;
  throw malformed('memoryId', value, '32 lower-case hex digits');
}

function deviceList(value: unknown): string[] {
  const length = Array.isArray(value) ? value.length : 0;
  if (!(length >= 1 && length <= MAX_DEVICE_GROUP_SIZE)) {
    throw malformed('deviceUUIDs', value, `an array of 1 to ${MAX_DEVICE_GROUP_SIZE} UUIDs`);
  }
  const list: string[] = [];
  for (let i = 0; i < length; i++) list.push(uuid((value as unknown[])[i], 'entry of deviceUUIDs'));
  return list;
}
