// Asks physical devices about themselves, and words the answers as profiles.
import type { ExternalMemoryProperties } from '../validate/capabilities.js';
import type { ImageInfo } from '../vk/create-info.js';
import {
  bufferUsages,
  deviceTypes,
  externalFeatures,
  formats,
  handleTypes,
  heapFlags,
  imageTilings,
  imageTypes,
  imageUsages,
  memoryProperties,
} from '../vk/generated/enums.js';
import { handleTypesOf } from '../vk/handle-type-extensions.js';
import {
  FEATURES,
  HEAP_FLAGS,
  type DeviceFeatures,
  type DeviceProfile,
  type ExternalSupport,
  type HandleTypeSupport,
} from '../vk/profile.js';
import {
  ADDRESS_ALIGNMENT_EXTENSION,
  knownFeatures,
  memoryExtensions,
  TIMELINE_EXTENSION,
  VULKAN_1_1,
  VULKAN_1_2,
} from './extensions.js';
import { explainingNoDriver, type Instance } from './instance.js';
import { semaphoreSupport } from './semaphore-support.js';

export interface PhysicalDevice {
  readonly handle: bigint;
  /** The device group that it belongs to, itself included. */
  readonly group: readonly bigint[];
  readonly profile: DeviceProfile;
}

const TYPICAL_BUFFER_USAGE = bufferUsages.parseMask(['storage-buffer', 'transfer-src', 'transfer-dst'], 'usage');
const TYPICAL_IMAGE: ImageInfo = {
  kind: 'image',
  imageType: imageTypes.values['2d'],
  format: formats.values['r8g8b8a8-unorm'],
  extent: { width: 1, height: 1, depth: 1 },
  mipLevels: 1,
  arrayLayers: 1,
  samples: 1,
  tiling: imageTilings.values.optimal,
  usage: imageUsages.parseMask(['sampled', 'transfer-src', 'transfer-dst'], 'usage'),
  flags: 0,
  handleTypes: 0,
};
const TYPICAL_LINEAR_IMAGE: ImageInfo = { ...TYPICAL_IMAGE, tiling: imageTilings.values.linear };

/** The devices of Vulkan 1.1 and later, in the loader's order. */
export function listPhysicalDevices(instance: Instance): PhysicalDevice[] {
  const { native, id } = instance;
  return explainingNoDriver('VK_ERROR_INITIALIZATION_FAILED', () => native.physicalDevices(id))
    .filter((handle) => native.apiVersion(id, handle) >= VULKAN_1_1)
    .map((handle) => describePhysicalDevice(instance, handle));
}

/** `enabled` limits the extensions to those of a device that exists already. */
export function describePhysicalDevice(
  instance: Instance,
  handle: bigint,
  enabled?: readonly string[],
): PhysicalDevice {
  const { native, id } = instance;
  const offered = native.extensions(id, handle);
  const extensions = memoryExtensions(offered).filter((name) => enabled?.includes(name) ?? true);
  const version = native.apiVersion(id, handle);
  const usable = Math.min(version, instance.apiVersion);
  const namesDriver = usable >= VULKAN_1_2 || offered.includes('VK_KHR_driver_properties');
  const alignsAddresses = extensions.includes(ADDRESS_ALIGNMENT_EXTENSION);
  const own = native.properties(
    id,
    handle,
    namesDriver,
    extensions.includes('VK_EXT_external_memory_host'),
    alignsAddresses,
  );
  const { heaps, types } = native.memoryProperties(id, handle, false);
  const group = native.deviceGroups(id).find(({ members }) => members.includes(handle));
  const members = group?.members ?? [handle];
  // An adopted device may have timeline semaphores from Vulkan 1.2, without having enabled their extension.
  const hasTimeline = offered.includes(TIMELINE_EXTENSION);

  const profile: DeviceProfile = {
    version: 1,
    name: own.name,
    type: deviceTypes.nameOf(own.type) ?? 'other',
    apiVersion: `${(version >>> 22) & 0x7f}.${(version >>> 12) & 0x3ff}.${version & 0xfff}`,
    driver: `${own.driverName} ${own.driverInfo}`.trim(),
    vendorID: own.vendorID,
    deviceID: own.deviceID,
    deviceUUID: uuid(own.deviceUUID),
    driverUUID: uuid(own.driverUUID),
    deviceGroup: {
      deviceUUIDs: members.map((member) => uuid(native.properties(id, member, false, false, false).deviceUUID)),
      subsetAllocation: group?.subsetAllocation ?? false,
    },
    memoryHeaps: heaps.map(({ size, flags }) => ({
      size: safe(size),
      flags: HEAP_FLAGS.filter((name) => flags & heapFlags.values[name]),
      ...((flags & heapFlags.values['tile-memory']) !== 0 && { tileMemory: true }),
    })),
    memoryTypes: types.map(({ heapIndex, propertyFlags }) => ({
      heapIndex,
      propertyFlags: memoryProperties.namesOf(propertyFlags),
    })),
    limits: {
      maxMemoryAllocationCount: own.maxMemoryAllocationCount,
      maxMemoryAllocationSize: safe(own.maxMemoryAllocationSize),
      bufferImageGranularity: own.bufferImageGranularity,
      nonCoherentAtomSize: own.nonCoherentAtomSize,
      minImportedHostPointerAlignment: own.minImportedHostPointerAlignment,
      ...(alignsAddresses && { maxBufferDeviceAddressAllocationAlignment: own.maxAddressAlignment }),
      ...(hasTimeline && { maxTimelineSemaphoreValueDifference: safe(native.maxTimelineDifference(id, handle)) }),
    },
    features: featureRecord(native.features(id, handle, knownFeatures(extensions, usable))),
    extensions,
    handleTypes: handleTypeSupport(instance, handle, handleTypesOf(extensions)),
    semaphores: semaphoreSupport(instance, handle, extensions, hasTimeline),
  };
  return { handle, group: members, profile };
}

function featureRecord(names: readonly string[]): DeviceFeatures {
  return Object.fromEntries(FEATURES.map((name) => [name, names.includes(name)])) as DeviceFeatures;
}

/** The profile of a logical device over `members`, frozen because the rules rely on it. */
export function openProfile(
  { group, profile }: PhysicalDevice,
  members: readonly bigint[],
  features: readonly string[],
): DeviceProfile {
  const deviceGroup = {
    deviceUUIDs: members.map((member) => profile.deviceGroup.deviceUUIDs[group.indexOf(member)]!),
    subsetAllocation: members.length > 1 && profile.deviceGroup.subsetAllocation,
  };
  const { binary, timeline } = profile.semaphores!;
  const semaphores = { binary, timeline: features.includes('timelineSemaphore') ? timeline : {} };
  return deepFreeze({ ...profile, deviceGroup, semaphores, features: featureRecord(features) });
}

function deepFreeze<Value>(value: Value): Value {
  if (typeof value === 'object' && value !== null) Object.values(Object.freeze(value)).forEach(deepFreeze);
  return value;
}

function handleTypeSupport({ native, id }: Instance, handle: bigint, known: number): DeviceProfile['handleTypes'] {
  const support: Record<string, HandleTypeSupport> = {};
  for (const name of handleTypes.namesOf(known)) {
    const type = handleTypes.values[name];
    const buffer = externalSupport(native.bufferSupport(id, handle, 0, TYPICAL_BUFFER_USAGE, type));
    const image = externalSupport(native.imageSupport(id, handle, TYPICAL_IMAGE, type));
    const linearImage = externalSupport(native.imageSupport(id, handle, TYPICAL_LINEAR_IMAGE, type));
    if ([buffer, image, linearImage].some(({ exportable, importable }) => exportable || importable))
      support[name] = { buffer, image, linearImage };
  }
  return support;
}

function externalSupport(properties: ExternalMemoryProperties | null): ExternalSupport {
  const features = externalFeatures.namesOf(properties?.features ?? 0);
  return {
    exportable: features.includes('exportable'),
    importable: features.includes('importable'),
    dedicatedOnly: features.includes('dedicated-only'),
    compatibleHandleTypes: handleTypes.namesOf(properties?.compatible ?? 0),
    exportFromImportedHandleTypes: handleTypes.namesOf(properties?.exportFromImported ?? 0),
  };
}

function uuid(bytes: Uint8Array): string {
  return Buffer.from(bytes)
    .toString('hex')
    .replace(/^(.{8})(.{4})(.{4})(.{4})/, '$1-$2-$3-$4-');
}

/** Some drivers say "no limit" with 2^64 - 1. */
function safe(size: number): number {
  return Math.min(size, Number.MAX_SAFE_INTEGER);
}
