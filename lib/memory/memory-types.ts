import { options, uint32 } from '../base/arguments.js';
import { hasBit } from '../base/bits.js';
import { VkmemError } from '../base/errors.js';
import type { LogicalDevice } from '../driver/logical-device.js';
import { memoryProperties, type MemoryPropertyFlag } from '../vk/generated/enums.js';
import type { Mask } from '../vk/names.js';

/** What `findMemoryType` looks for. */
export interface MemoryTypeQuery {
  /** One bit for each type that may be chosen, as in `memoryRequirements`. Default: all. */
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

export function findMemoryType(device: LogicalDevice, query: unknown): number {
  const { memoryTypeBits = 0xffffffff, required = 0, preferred = 0, avoided = 0 } = options(query, 'query', KEYS);
  return rankMemoryTypes(
    device,
    uint32(memoryTypeBits, 'memoryTypeBits'),
    memoryProperties.parseMask(required, 'required'),
    memoryProperties.parseMask(preferred, 'preferred'),
    memoryProperties.parseMask(avoided, 'avoided'),
  )[0]!;
}

/** The types that qualify, best first, and at least one. Ties keep the driver's order, which has the faster first. */
export function rankMemoryTypes(
  { capabilities }: LogicalDevice,
  allowed: number,
  required: number,
  preferred: number,
  avoided: number,
): number[] {
  const typeFlags = capabilities.memoryTypes.map(({ propertyFlags }) => propertyFlags);
  const misses = (index: number) =>
    memoryProperties.namesOf((preferred & ~typeFlags[index]!) | (avoided & typeFlags[index]!)).length;
  const unasked = (index: number) => Number((typeFlags[index]! & ON_REQUEST & ~(required | preferred)) !== 0);
  const candidates = [...typeFlags.keys()].filter((index) => hasBit(allowed, index));
  const ranked = candidates
    .filter((index) => (required & ~typeFlags[index]!) === 0)
    .sort((a, b) => unasked(a) - unasked(b) || misses(a) - misses(b));
  if (ranked.length > 0) return ranked;
  const listed = candidates.map((index) => `\n  ${index}: ${memoryProperties.show(typeFlags[index]!)}`);
  throw new VkmemError(
    'ERR_NO_MEMORY_TYPE',
    `No memory type in memoryTypeBits 0x${allowed.toString(16)} has ${memoryProperties.show(required)}; ` +
      `make some of those preferred instead. The types allowed are:${listed.join('') || ' none'}`,
  );
}
