// Turns a caller's options into what a list of blocks has to provide.
import { integer, options } from '../base/arguments.js';
import { VkmemError } from '../base/errors.js';
import { BUFFER_KEYS, readBufferInfo } from '../device/buffer-info.js';
import { DeviceBuffer } from '../device/buffer.js';
import type { Context } from '../device/context.js';
import { IMAGE_KEYS, readImageInfo } from '../device/image-info.js';
import { DeviceImage } from '../device/image.js';
import type { DeviceResource } from '../device/resource.js';
import { TRANSFERS } from '../device/staging.js';
import { handleTypesWith } from '../device/support.js';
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
import type { Intent } from './memory-types.js';
import {
  ALLOCATION_KEYS,
  PLACEMENT_KEYS,
  readAlignment,
  readMemoryTypeBits,
  readWishes,
  type Wishes,
} from './options.js';

export interface Demand {
  readonly size: number;
  readonly alignment: number;
  /** Undefined if the caller of `allocate` did not say. */
  readonly memoryTypeBits: number | undefined;
  /** Still unbound; undefined for bare bytes. */
  readonly resource: DeviceResource | undefined;
  readonly wishes: Wishes;
}

export interface ResourceDemand extends Demand {
  readonly resource: DeviceResource;
}

const KEYS = { buffer: [...BUFFER_KEYS, ...PLACEMENT_KEYS], image: [...IMAGE_KEYS, ...PLACEMENT_KEYS] };

export function demandBytes(value: unknown): Demand {
  const given = options(value, 'options', ALLOCATION_KEYS);
  return {
    size: integer(given.size, 'size', 1),
    alignment: readAlignment(given.alignment),
    memoryTypeBits: readMemoryTypeBits(given),
    resource: undefined,
    wishes: readWishes(given),
  };
}

/** Makes the resource, which the caller has to place or dispose. `exportTypes` are those of its pool. */
export function demandResource(
  context: Context,
  kind: CreateInfo['kind'],
  value: unknown,
  exportTypes: number,
): ResourceDemand {
  const info = kind === 'buffer' ? readBufferInfo(value, KEYS.buffer) : readImageInfo(value, KEYS.image);
  const wishes = readWishes(value as object);
  const exports = exportTypes | wishes.exportTypes;
  info.handleTypes |= exports;
  if (kind === 'buffer' || (info.usage & imageUsages.values['transient-attachment']) === 0) info.usage |= TRANSFERS;

  const resource = create(context, info);
  try {
    if (exports !== 0) checkExportable(context, info, exports);
  } catch (error) {
    resource.dispose();
    throw error;
  }
  const { size, alignment, memoryTypeBits } = resource.requirements;
  return { size, alignment, memoryTypeBits, resource, wishes };
}

/** A driver may refuse to make a resource that no memory could hold, and does not say that this is why. */
function create(context: Context, info: CreateInfo): DeviceResource {
  if (info.kind === 'image') return new DeviceImage(context, info);
  try {
    return new DeviceBuffer(context, info);
  } catch (cause) {
    const { limits, memoryHeaps } = context.profile;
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

export function intentOf({ resource, wishes }: Demand): Intent {
  const info = resource?.info;
  const flags = info?.kind === 'image' ? imageFlags : bufferFlags;
  const isProtected = info !== undefined && (info.flags & flags.values.protected) !== 0;
  return {
    hostAccess: wishes.hostAccess ?? 'none',
    prefer: wishes.prefer,
    required: wishes.required | (isProtected ? memoryProperties.values.protected : 0),
    deviceUse: info === undefined || (info.usage & ~TRANSFERS) !== 0,
  };
}

/** The `VkMemoryAllocateFlags` without which the resource cannot be bound. */
export function allocateFlagsFor(info: CreateInfo): number {
  if (info.kind === 'image') return 0;
  const { 'device-address': address, 'device-address-capture-replay': replay } = allocateFlags.values;
  if ((info.flags & bufferFlags.values['device-address-capture-replay']) !== 0) return address | replay;
  return (info.usage & bufferUsages.values['shader-device-address']) !== 0 ? address : 0;
}

/** Linear resources may share a page of `bufferImageGranularity` with each other, and with nothing else. */
export function isLinear(info: CreateInfo): boolean {
  return info.kind === 'buffer' || info.tiling === imageTilings.values.linear;
}

/** How a message calls the request. */
export function describe({ size, resource, wishes: { name } }: Demand): string {
  return `${size} bytes for ${resource ? `the ${resource.info.kind}` : 'the allocation'}${name ? ` '${name}'` : ''}`;
}

export function notExportable(context: Context, what: string, asked: number, possible: number): VkmemError {
  return new VkmemError(
    'ERR_NOT_EXPORTABLE',
    `${context.profile.name} cannot export ${what} as ${handleTypes.show(asked)}; it can export ${handleTypes.show(possible)}`,
  );
}

function checkExportable(context: Context, info: CreateInfo, types: number): void {
  const { exportable } = externalFeatures.values;
  for (let rest = types; rest !== 0; rest &= rest - 1) {
    if ((context.externalProperties(info, rest & -rest).features & exportable) !== 0) continue;
    throw notExportable(context, `this ${info.kind}`, rest & -rest, handleTypesWith(context, info, exportable));
  }
}
