import { options, uint32 } from '../base/arguments.js';
import { hasBit } from '../base/bits.js';
import { VkmemError } from '../base/errors.js';
import type { LogicalDevice } from '../driver/logical-device.js';
import { results } from '../driver/native.js';
import { bufferUsages, memoryProperties, type MemoryPropertyFlag } from '../vk/generated/enums.js';
import type { Mask } from '../vk/names.js';

/** What `findMemoryType` looks for. */
export interface MemoryTypeQuery {
  /** One bit for each type that may be chosen, as in `memoryRequirements`. Default: those that can hold a buffer. */
  readonly memoryTypeBits?: number;
  /** Properties that the type must have. Default: none. */
  readonly required?: Mask<MemoryPropertyFlag>;
  /** Properties that it should have. Default: none. */
  readonly preferred?: Mask<MemoryPropertyFlag>;
  /** Properties that it should not have. Default: none. */
  readonly avoided?: Mask<MemoryPropertyFlag>;
}

const KEYS = ['memoryTypeBits', 'required', 'preferred', 'avoided'] as const;
/** These restrict or slow what the memory can do, so they have to be asked for. */
export const ON_REQUEST = memoryProperties.parseMask(
  ['protected', 'lazily-allocated', 'device-coherent', 'device-uncached'],
  'flags',
);

const defaultBits = new WeakMap<LogicalDevice, number>();

/**
 * The types to choose from when no resource says: those that can hold an ordinary buffer, and those that are chosen
 * only on request. Some others look ordinary and are not, as ANV's compressed type on Xe2 (xe/anv_device.c).
 */
export function defaultMemoryTypeBits(device: LogicalDevice): number {
  let bits = defaultBits.get(device);
  if (bits === undefined) {
    const id = device.native.createBuffer(device.id, 1, bufferUsages.values['storage-buffer'], 0, 0);
    bits = device.capabilities.memoryTypes.reduce(
      (sum, { propertyFlags }, index) => ((propertyFlags & ON_REQUEST) === 0 ? sum : (sum | (1 << index)) >>> 0),
      results[2]!,
    );
    device.native.destroyResource(id);
    defaultBits.set(device, bits);
  }
  return bits;
}

/** Those of `memoryTypeBits` that vkmem may choose. Tile memory loses its contents between submissions. */
export function eligibleMemoryTypes(
  { capabilities: { memoryTypes } }: LogicalDevice,
  memoryTypeBits: number,
): number[] {
  return [...memoryTypes.keys()].filter((index) => hasBit(memoryTypeBits, index) && !memoryTypes[index]!.tileMemory);
}

export function findMemoryType(device: LogicalDevice, query: unknown): number {
  const { memoryTypeBits, required = 0, preferred = 0, avoided = 0 } = options(query, 'query', KEYS);
  device.checkLive();
  return rankMemoryTypes(
    device,
    memoryTypeBits === undefined ? defaultMemoryTypeBits(device) : uint32(memoryTypeBits, 'memoryTypeBits'),
    memoryProperties.parseMask(required, 'required'),
    memoryProperties.parseMask(preferred, 'preferred'),
    memoryProperties.parseMask(avoided, 'avoided'),
  )[0]!;
}

/** The types that qualify, best first, and at least one. Ties keep the driver's order, which has the faster first. */
export function rankMemoryTypes(
  device: LogicalDevice,
  allowed: number,
  required: number,
  preferred: number,
  avoided: number,
): number[] {
  const typeFlags = device.capabilities.memoryTypes.map(({ propertyFlags }) => propertyFlags);
  const misses = (index: number) =>
    memoryProperties.namesOf((preferred & ~typeFlags[index]!) | (avoided & typeFlags[index]!)).length;
  const unasked = (index: number) => Number((typeFlags[index]! & ON_REQUEST & ~(required | preferred)) !== 0);
  const candidates = eligibleMemoryTypes(device, allowed);
  const ranked = candidates
    .filter((index) => (required & ~typeFlags[index]!) === 0)
    .sort((a, b) => unasked(a) - unasked(b) || misses(a) - misses(b));
  if (ranked.length > 0) return ranked;
  const listed = candidates.map((index) => `\n  ${index}: ${memoryProperties.show(typeFlags[index]!)}`);
  throw new VkmemError(
    'ERR_NO_MEMORY_TYPE',
    `No memory type in memoryTypeBits 0x${allowed.toString(16)} has ${memoryProperties.show(required)}; ` +
      (listed.length === 0
        ? 'those bits allow no type that this device can use, so give other bits'
        : `make some of those preferred instead. The types allowed are:${listed.join('')}`),
  );
}
