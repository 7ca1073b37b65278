// Reads a profile that may have been saved by another machine, or written by hand. Unknown members are dropped, so
// that a later release can add some within version 1.
import { array, boolean, integer, object, oneOf, outOfRange, string, typeError, uint32 } from '../base/arguments.js';
import { VkmemError } from '../base/errors.js';
import { deviceTypes, handleTypes, memoryProperties, semaphoreHandleTypes } from '../vk/generated/enums.js';
import type { Names } from '../vk/names.js';
import {
  FEATURES,
  HEAP_FLAGS,
  type DeviceFeatures,
  type DeviceProfile,
  type ExternalSupport,
  type SemaphoreSupport,
} from '../vk/profile.js';

// VK_MAX_MEMORY_TYPES and VK_MAX_DEVICE_GROUP_SIZE: both index a 32-bit mask.
const MASK_BITS = 32;
const UUID = /^[\da-f]{8}(-[\da-f]{4}){3}-[\da-f]{12}$/i;
const HOW_TO_SAVE = 'save one with "vkmem info --json" on the machine that has the device';

export function readProfile(value: unknown): DeviceProfile {
  const given = object(value, 'profile');
  const { version, semaphores } = given;
  if (version !== 1) {
    // The JSON of other tools has versions too.
    const problem =
      typeof version === 'number' && ('deviceUUID' in given || 'memoryTypes' in given)
        ? `The profile has version ${version}, and this release reads version 1; update vkmem, or ${HOW_TO_SAVE}`
        : `This is no vkmem profile of version 1; ${HOW_TO_SAVE}`;
    throw new VkmemError('ERR_UNKNOWN_VERSION', problem);
  }
  if (!('memoryHeaps' in given || 'memoryTypes' in given)) throw typeError(`This is no vkmem profile; ${HOW_TO_SAVE}`);
  const memoryHeaps = bounded(given.memoryHeaps, 'profile.memoryHeaps', (heap, path) => {
    const { size, flags, tileMemory } = object(heap, path);
    return {
      size: integer(size, `${path}.size`),
      flags: list(flags, `${path}.flags`, (name, at) => oneOf(name, at, HEAP_FLAGS)),
      ...(boolean(tileMemory, `${path}.tileMemory`, false) && { tileMemory: true }),
    };
  });
  const group = object(given.deviceGroup, 'profile.deviceGroup');
  return {
    version,
    name: string(given.name, 'profile.name'),
    type: oneOf(given.type, 'profile.type', deviceTypes.all),
    apiVersion: matching(/^\d+\.\d+\.\d+$/, "a version such as '1.3.230'", given.apiVersion, 'profile.apiVersion'),
    driver: string(given.driver, 'profile.driver'),
    vendorID: uint32(given.vendorID, 'profile.vendorID'),
    deviceID: uint32(given.deviceID, 'profile.deviceID'),
    deviceUUID: uuid(given.deviceUUID, 'profile.deviceUUID'),
    driverUUID: uuid(given.driverUUID, 'profile.driverUUID'),
    deviceGroup: {
      deviceUUIDs: bounded(group.deviceUUIDs, 'profile.deviceGroup.deviceUUIDs', uuid),
      subsetAllocation: boolean(group.subsetAllocation, 'profile.deviceGroup.subsetAllocation'),
    },
    memoryHeaps,
    memoryTypes: bounded(given.memoryTypes, 'profile.memoryTypes', (type, path) => {
      const { heapIndex, propertyFlags } = object(type, path);
      return {
        heapIndex: integer(heapIndex, `${path}.heapIndex`, 0, memoryHeaps.length - 1),
        propertyFlags: names(memoryProperties, propertyFlags, `${path}.propertyFlags`),
      };
    }),
    limits: readLimits(given.limits),
    features: readFeatures(given.features),
    extensions: list(given.extensions, 'profile.extensions', string),
    handleTypes: readHandleTypes(given.handleTypes),
    ...(semaphores !== undefined && { semaphores: readSemaphores(semaphores) }),
  };
}

function readLimits(value: unknown): DeviceProfile['limits'] {
  const given = object(value, 'profile.limits');
  const limit = (name: string, min: number) => integer(given[name], `profile.limits.${name}`, min);
  return {
    maxMemoryAllocationCount: limit('maxMemoryAllocationCount', 1),
    maxMemoryAllocationSize: limit('maxMemoryAllocationSize', 1),
    bufferImageGranularity: limit('bufferImageGranularity', 1),
    nonCoherentAtomSize: limit('nonCoherentAtomSize', 1),
    minImportedHostPointerAlignment: limit('minImportedHostPointerAlignment', 0),
    ...('maxBufferDeviceAddressAllocationAlignment' in given && {
      maxBufferDeviceAddressAllocationAlignment: limit('maxBufferDeviceAddressAllocationAlignment', 0),
    }),
    ...('maxTimelineSemaphoreValueDifference' in given && {
      maxTimelineSemaphoreValueDifference: limit('maxTimelineSemaphoreValueDifference', 0),
    }),
  };
}

/** A feature that is left out is off, so that a profile stays readable when vkmem learns of a new one. */
function readFeatures(value: unknown): DeviceFeatures {
  const given = object(value, 'profile.features');
  const entries = FEATURES.map((name) => [name, boolean(given[name], `profile.features.${name}`, false)]);
  return Object.fromEntries(entries) as DeviceFeatures;
}

function readHandleTypes(value: unknown): DeviceProfile['handleTypes'] {
  const entries = Object.entries(object(value, 'profile.handleTypes')).map(([type, support]) => {
    const path = `profile.handleTypes.${oneOf(type, 'profile.handleTypes', handleTypes.all)}`;
    const given = object(support, path);
    const kinds = ['buffer', 'image', ...(given.linearImage === undefined ? [] : ['linearImage'])];
    return [type, Object.fromEntries(kinds.map((kind) => [kind, readExternalSupport(given[kind], `${path}.${kind}`)]))];
  });
  return Object.fromEntries(entries) as DeviceProfile['handleTypes'];
}

export function readExternalSupport(value: unknown, path: string): ExternalSupport {
  const given = object(value, path);
  const types = (name: string) => names(handleTypes, given[name], `${path}.${name}`);
  return {
    exportable: boolean(given.exportable, `${path}.exportable`),
    importable: boolean(given.importable, `${path}.importable`),
    dedicatedOnly: boolean(given.dedicatedOnly, `${path}.dedicatedOnly`),
    compatibleHandleTypes: types('compatibleHandleTypes'),
    exportFromImportedHandleTypes: types('exportFromImportedHandleTypes'),
  };
}

function readSemaphores(value: unknown): DeviceProfile['semaphores'] {
  const given = object(value, 'profile.semaphores');
  const read = (kind: string) => {
    const path = `profile.semaphores.${kind}`;
    const entries = Object.entries(object(given[kind], path)).map(
      ([type, support]) =>
        [oneOf(type, path, semaphoreHandleTypes.all), readSemaphoreSupport(support, `${path}.${type}`)] as const,
    );
    return Object.fromEntries(entries);
  };
  return { binary: read('binary'), timeline: read('timeline') };
}

function readSemaphoreSupport(value: unknown, path: string): SemaphoreSupport {
  const { exportable, importable, compatibleHandleTypes } = object(value, path);
  return {
    exportable: boolean(exportable, `${path}.exportable`),
    importable: boolean(importable, `${path}.importable`),
    compatibleHandleTypes: names(semaphoreHandleTypes, compatibleHandleTypes, `${path}.compatibleHandleTypes`),
  };
}

type Reader<Item> = (item: unknown, path: string) => Item;

function list<Item>(value: unknown, path: string, read: Reader<Item>): Item[] {
  return Array.from(array(value, path), (item, index) => read(item, `${path}[${index}]`));
}

function bounded<Item>(value: unknown, path: string, read: Reader<Item>): Item[] {
  integer(array(value, path).length, `${path}.length`, 1, MASK_BITS);
  return list(value, path, read);
}

function names<Name extends string>(known: Names<Name>, value: unknown, path: string): Name[] {
  return list(value, path, (name, at) => oneOf(name, at, known.all));
}

function matching(pattern: RegExp, expected: string, value: unknown, path: string): string {
  const text = string(value, path);
  if (!pattern.test(text)) throw outOfRange(expected, path, text);
  return text;
}

function uuid(value: unknown, path: string): string {
  return matching(UUID, 'a UUID grouped 8-4-4-4-12', value, path).toLowerCase();
}
