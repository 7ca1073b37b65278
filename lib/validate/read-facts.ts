// Reads a caller's facts, each property once.
import { array, boolean, integer, object, options, show, string, uint32, uint64 } from '../base/arguments.js';
import { VkmemError } from '../base/errors.js';
import { isResource, Reference } from '../chain/reference.js';
import { readEnum } from '../chain/values.js';
import type { CreateInfo } from '../vk/create-info.js';
import { MODIFIER_TILING } from '../vk/drm.js';
import { formats, handleTypes } from '../vk/generated/enums.js';
import { SupportTable, type Support } from './capabilities.js';
import { readCreateInfo } from './create-info.js';
import { readExternalSupport } from './read-profile.js';

export type Descriptor = ReturnType<typeof readDescriptor>;
export type Payload = ReturnType<typeof readPayload>;

export interface Resource {
  readonly createInfo: CreateInfo | undefined;
  readonly size: number | undefined;
  readonly support: Support | undefined;
  readonly dedicatedAllocationNV: boolean | undefined;
  readonly bufferCollection: { readonly collection: bigint; readonly index: number } | null | undefined;
}

export interface GivenFacts {
  readonly descriptor: Descriptor | undefined;
  readonly payload: Payload;
  readonly resource: Resource | Reference | undefined;
  readonly allocationCount: number | undefined;
}

export const FACT_KEYS = ['descriptor', 'payload', 'resource', 'allocationCount'] as const;

const PAYLOAD_KEYS = [
  'valid',
  'foreign',
  'size',
  'memoryTypeBits',
  'format',
  'width',
  'height',
  'layers',
  'mipLevels',
  'hardwareBuffer',
  'bufferCount',
] as const;
const RESOURCE_KEYS = ['createInfo', 'size', 'external', 'dedicatedAllocationNV', 'bufferCollection'] as const;

const NO_FACTS: GivenFacts = {
  descriptor: undefined,
  payload: readPayload({}),
  resource: undefined,
  allocationCount: undefined,
};

/** `keys` is for a caller whose object holds more than facts. */
export function readFacts(facts: unknown, name = 'facts', keys: readonly string[] = FACT_KEYS): GivenFacts {
  if (facts === undefined) return NO_FACTS;
  const { descriptor, payload, resource, allocationCount } = options(facts, name, keys);
  return {
    descriptor: descriptor === undefined ? undefined : readDescriptor(descriptor),
    payload: payload === undefined ? NO_FACTS.payload : readPayload(payload),
    resource: isResource(resource)
      ? new Reference('buffer', 'resource', resource)
      : maybe(resource, 'resource', readResource),
    allocationCount: maybe(allocationCount, 'allocationCount', integer),
  };
}

function maybe<Value>(given: unknown, path: string, read: (given: unknown, path: string) => Value): Value | undefined {
  return given === undefined ? undefined : read(given, path);
}

function readDescriptor(value: unknown) {
  const given = object(value, 'descriptor');
  const { version, resource } = given;
  const drm = typeof resource === 'object' && resource !== null && 'drm' in resource;
  if (version !== 1 && !(version === 2 && drm)) {
    throw new VkmemError(
      'ERR_UNKNOWN_VERSION',
      `The descriptor has version ${show(version)}, and this release reads version 1, and version 2 of an image with "drm"; pass it whole, or update vkmem`,
    );
  }
  return {
    handleType: handleTypes.parse(given.handleType, 'descriptor.handleType'),
    allocationSize: integer(given.allocationSize, 'descriptor.allocationSize'),
    memoryTypeIndex: uint32(given.memoryTypeIndex, 'descriptor.memoryTypeIndex'),
    dedicated: boolean(given.dedicated, 'descriptor.dedicated'),
    deviceUUID: string(given.deviceUUID, 'descriptor.deviceUUID'),
    driverUUID: string(given.driverUUID, 'descriptor.driverUUID'),
    deviceMask: uint32(given.deviceMask, 'descriptor.deviceMask'),
    deviceUUIDs: array(given.deviceUUIDs, 'descriptor.deviceUUIDs').map((id) => string(id, 'descriptor.deviceUUIDs')),
    resource: version === 2 ? readHolder(given) : maybe(resource ?? undefined, 'descriptor.resource', readCreateInfo),
  };
}

/** An image with planes has either the tiling of modifiers, or linear tiling and a buffer of the range's size behind it. */
function readHolder({ resource, size }: Readonly<Record<string, unknown>>) {
  const image = readCreateInfo(resource, 'descriptor.resource');
  if (image.kind === 'image' && image.tiling === MODIFIER_TILING) return image;
  const buffer = { kind: 'buffer', size, usage: ['transfer-src', 'transfer-dst'], handleTypes: image.handleTypes };
  return readCreateInfo(buffer, 'descriptor');
}

function readPayload(value: unknown) {
  const given = options(value, 'payload', PAYLOAD_KEYS);
  return {
    valid: maybe(given.valid, 'payload.valid', boolean),
    foreign: boolean(given.foreign, 'payload.foreign', false),
    size: maybe(given.size, 'payload.size', integer),
    memoryTypeBits: maybe(given.memoryTypeBits, 'payload.memoryTypeBits', uint32),
    format: maybe(given.format, 'payload.format', (format, path) => readEnum(formats, format, path)),
    width: maybe(given.width, 'payload.width', uint32),
    height: maybe(given.height, 'payload.height', uint32),
    layers: maybe(given.layers, 'payload.layers', uint32),
    mipLevels: maybe(given.mipLevels, 'payload.mipLevels', uint32),
    hardwareBuffer: maybe(given.hardwareBuffer, 'payload.hardwareBuffer', readHardwareBuffer),
    bufferCount: maybe(given.bufferCount, 'payload.bufferCount', uint32),
  };
}

function readHardwareBuffer(value: unknown, path: string) {
  const { format, usage } = options(value, path, ['format', 'usage']);
  const bits = typeof usage === 'bigint' ? uint64(usage, `${path}.usage`) : BigInt(integer(usage, `${path}.usage`));
  // The upper half holds no bit that Vulkan speaks of.
  return { format: uint32(format, `${path}.format`), usage: Number(BigInt.asUintN(32, bits)) };
}

function readResource(value: unknown, path: string): Resource {
  const given = options(value, path, RESOURCE_KEYS);
  return {
    createInfo: maybe(given.createInfo, `${path}.createInfo`, readCreateInfo),
    size: maybe(given.size, `${path}.size`, integer),
    support: maybe(given.external, `${path}.external`, readSupport),
    dedicatedAllocationNV: maybe(given.dedicatedAllocationNV, `${path}.dedicatedAllocationNV`, boolean),
    bufferCollection: maybe(given.bufferCollection, `${path}.bufferCollection`, readCollection),
  };
}

function readSupport(value: unknown, path: string): Support {
  const entries = Object.entries(options(value, path, handleTypes.all));
  return new SupportTable(entries.map(([type, support]) => [type, readExternalSupport(support, `${path}.${type}`)]));
}

function readCollection(value: unknown, path: string) {
  if (value === null) return null;
  const { collection, index } = options(value, path, ['collection', 'index']);
  return { collection: uint64(collection, `${path}.collection`), index: uint32(index, `${path}.index`) };
}
