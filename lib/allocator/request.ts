// Turns a caller's options into what a list of blocks has to provide.
import { integer, options as checkOptions } from '../base/arguments.js';
import { lowestBit } from '../base/bits.js';
import { VkmemError } from '../base/errors.js';
import { DMA_BUF } from '../chain/handle-types.js';
import type { LogicalDevice } from '../driver/logical-device.js';
import { TRANSFERS } from '../queue/staging.js';
import { BUFFER_KEYS, readBufferInfo } from '../resource/buffer-info.js';
import { DeviceBuffer } from '../resource/buffer.js';
import type { ResourceContext } from '../resource/context.js';
import { createPlacedImage } from '../resource/image/create.js';
import { DeviceImage } from '../resource/image/image.js';
import { IMAGE_KEYS, readImageOptions, type Modifiers } from '../resource/image/info.js';
import type { DeviceResource } from '../resource/resource.js';
import type { CreateInfo } from '../vk/create-info.js';
import {
  allocateFlags,
  bufferFlags,
  bufferUsages,
  externalFeatures,
  handleTypes,
  imageFlags,
  imageTilings,
  imageUsages,
  memoryProperties,
} from '../vk/generated/enums.js';
import type { MemoryUsage } from './memory-types.js';
import {
  ALLOCATION_KEYS,
  checkNotDedicated,
  PLACEMENT_KEYS,
  readPlacementOptions,
  type RequestOptions,
} from './options.js';

export interface AllocationRequest {
  readonly size: number;
  readonly alignment: number;
  /** Undefined if the caller of `allocate` did not say. */
  readonly memoryTypeBits: number | undefined;
  /** Still unbound; undefined for bare bytes. */
  readonly resource: DeviceResource | undefined;
  readonly options: RequestOptions;
}

export interface ResourceRequest extends AllocationRequest {
  readonly resource: DeviceResource;
}

const KEYS = { buffer: [...BUFFER_KEYS, ...PLACEMENT_KEYS], image: [...IMAGE_KEYS, ...PLACEMENT_KEYS] };
const ADDRESSED = bufferUsages.values['shader-device-address'] | bufferUsages.values['descriptor-heap'];

export function bytesRequest(value: unknown): AllocationRequest {
  const given = checkOptions(value, 'options', ALLOCATION_KEYS);
  const size = integer(given.size, 'size', 1);
  checkNotDedicated(given);
  const options = readPlacementOptions(given);
  return { size, alignment: options.alignment, memoryTypeBits: options.memoryTypeBits, resource: undefined, options };
}

/** Makes the resource, which the caller has to place or dispose. `exportTypes` are those of its pool. */
export function resourceRequest(
  context: ResourceContext,
  kind: CreateInfo['kind'],
  value: unknown,
  exportTypes: number,
): ResourceRequest {
  const image = kind === 'image' ? readImageOptions(value, KEYS.image) : undefined;
  const info = image?.info ?? readBufferInfo(value, KEYS.buffer);
  const modifiers = image?.modifiers;
  const placement = readPlacementOptions(value as object);
  // A modifier means something only with a dma-buf.
  const options = modifiers === undefined ? placement : { ...placement, exportTypes: DMA_BUF };
  const exports = modifiers === undefined ? exportTypes | options.exportTypes : DMA_BUF;
  info.handleTypes |= exports;
  if (kind === 'buffer' || (info.usage & imageUsages.values['transient-attachment']) === 0) info.usage |= TRANSFERS;

  const resource = create(context, info, modifiers);
  try {
    if (exports !== 0) checkExportable(context.device, resource.info, exports);
  } catch (error) {
    resource.dispose();
    throw error;
  }
  const { size, alignment, memoryTypeBits } = resource.requirements;
  return {
    size,
    alignment: Math.max(alignment, options.alignment),
    memoryTypeBits: (memoryTypeBits & (options.memoryTypeBits ?? -1)) >>> 0,
    resource,
    options,
  };
}

/** A driver may refuse to make a resource that no memory could hold, and does not say that this is why. */
function create(context: ResourceContext, info: CreateInfo, modifiers: Modifiers): DeviceResource {
  if (info.kind === 'image') return new DeviceImage(context, createPlacedImage(context.device, info, modifiers));
  try {
    return new DeviceBuffer(context, info);
  } catch (cause) {
    const { limits, memoryHeaps } = context.device.profile;
    const refused = cause instanceof VkmemError && cause.code === 'VK_ERROR_OUT_OF_DEVICE_MEMORY';
    if (!refused || info.size <= limits.maxMemoryAllocationSize) throw cause;
    throw new VkmemError(
      'ERR_OUT_OF_MEMORY',
      `Cannot allocate ${info.size} bytes for the buffer: maxMemoryAllocationSize is ${limits.maxMemoryAllocationSize}; ` +
        `split the data. The largest heap has ${Math.max(...memoryHeaps.map(({ size }) => size))} bytes`,
      { cause },
    );
  }
}

export function memoryUsageOf({ resource, options }: AllocationRequest): MemoryUsage {
  const info = resource?.info;
  const flags = info?.kind === 'image' ? imageFlags : bufferFlags;
  const isProtected = info !== undefined && (info.flags & flags.values.protected) !== 0;
  return {
    hostAccess: options.hostAccess ?? 'none',
    prefer: options.prefer,
    required: options.required | (isProtected ? memoryProperties.values.protected : 0),
    preferred: options.preferred,
    deviceUse: info === undefined || (info.usage & ~TRANSFERS) !== 0,
  };
}

/** The `VkMemoryAllocateFlags` without which the resource cannot be bound. */
export function allocateFlagsFor(info: CreateInfo): number {
  if (info.kind === 'image') return 0;
  const { 'device-address': address, 'device-address-capture-replay': replay } = allocateFlags.values;
  if ((info.flags & bufferFlags.values['device-address-capture-replay']) !== 0) return address | replay;
  return (info.usage & ADDRESSED) !== 0 ? address : 0;
}

/** Linear resources may share a page of `bufferImageGranularity` with each other, and with nothing else. */
export function isLinear(info: CreateInfo): boolean {
  return info.kind === 'buffer' || info.tiling === imageTilings.values.linear;
}

/** How a message calls the request. */
export function describe({ size, resource, options: { name } }: AllocationRequest): string {
  return `${size} bytes for ${resource ? `the ${resource.info.kind}` : 'the allocation'}${name ? ` '${name}'` : ''}`;
}

export function notExportable(device: LogicalDevice, what: string, asked: number, possible: number): VkmemError {
  return new VkmemError(
    'ERR_NOT_EXPORTABLE',
    `${device.profile.name} cannot export ${what} as ${handleTypes.show(asked)}; it can export ${handleTypes.show(possible)}`,
  );
}

function checkExportable(device: LogicalDevice, info: CreateInfo, types: number): void {
  const { exportable } = externalFeatures.values;
  const lacking = types & ~device.handleTypesWith(info, exportable, types);
  if (lacking !== 0)
    throw notExportable(device, `this ${info.kind}`, lowestBit(lacking), device.handleTypesWith(info, exportable));
}
