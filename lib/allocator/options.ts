import { boolean, integer, oneOf, outOfRange, string, uint32, wrongType } from '../base/arguments.js';
import { VkmemError } from '../base/errors.js';
import { PLATFORM_HANDLE_TYPES } from '../handles/handle-types.js';
import type { BufferOptions } from '../resource/buffer-info.js';
import type { ImageOptions } from '../resource/image/info.js';
import { handleTypes, memoryProperties, type HandleType, type MemoryPropertyFlag } from '../vk/generated/enums.js';
import type { Mask } from '../vk/names.js';
import type { HostAccess } from './memory-types.js';
import { MAX_GRANULARITY } from './placement/placement.js';

/** Where an allocator or a pool puts something. These sit beside the resource's own options. */
export interface PlacementOptions {
  /** Anything but 'none' allows `map()`. Default: 'none', or in a pool that of its `sample`. */
  readonly hostAccess?: HostAccess;
  /** The side of the bus to be near. A pool has decided that already. Default: chosen from usage and `hostAccess`. */
  readonly prefer?: 'device' | 'host';
  /** Properties that the memory must have: the way to lazily allocated or AMD device-coherent memory. Default: none. */
  readonly required?: Mask<MemoryPropertyFlag>;
  /** Properties that it should have. They outweigh `hostAccess` and `prefer`; a pool ignores them. Default: none. */
  readonly preferred?: Mask<MemoryPropertyFlag>;
  /**
   * One bit for each memory type that will do, of those that the resource allows. Default: all of those, or for
   * `allocate()` the types that can hold a buffer.
   */
  readonly memoryTypeBits?: number;
  /** A power of two that the offset must be a multiple of, besides what the resource requires. Default: 1. */
  readonly alignment?: number | bigint;
  /**
   * The handle types to export as; true is the platform's opaque type. Outside a pool it gives the resource memory of
   * its own, because a handle opens all of its memory. Default: false, or in a pool that of the pool.
   */
  readonly exportable?: boolean | Mask<HandleType>;
  /**
   * True gives a dedicated allocation; false avoids one unless the driver requires it. Default: where the driver
   * prefers one, and for large requests.
   */
  readonly dedicated?: boolean;
  /**
   * From 0 to 1: how much the driver should avoid evicting it. It gives the resource memory of its own, and is ignored
   * without the `memoryPriority` feature. Default: the driver's 0.5.
   */
  readonly priority?: number;
  /** Shown by `stats()` and `dump()`. Default: none. */
  readonly name?: string;
}

/** A buffer and where to put it. 'transfer-src' and 'transfer-dst' are added to its usage. */
export interface PlacedBufferOptions extends BufferOptions, PlacementOptions {}

/** An image and where to put it. 'transfer-src' and 'transfer-dst' are added to its usage, unless it is transient. */
export interface PlacedImageOptions extends ImageOptions, PlacementOptions {}

/** Bytes with no resource. A resource's `memoryRequirements` can be given as they are. */
export interface AllocationOptions extends PlacementOptions {
  /** In bytes. */
  readonly size: number | bigint;
  /** Has no effect: memory can be dedicated only to a resource. */
  readonly prefersDedicatedAllocation?: boolean;
  /** Must not be true, for the same reason. */
  readonly requiresDedicatedAllocation?: boolean;
}

/** {@link PlacementOptions}, checked and in numbers. */
export interface RequestOptions {
  readonly hostAccess: HostAccess | undefined;
  readonly prefer: 'device' | 'host' | undefined;
  readonly required: number;
  readonly preferred: number;
  readonly memoryTypeBits: number | undefined;
  readonly alignment: number;
  readonly exportTypes: number;
  readonly dedicated: boolean | undefined;
  readonly priority: number | undefined;
  readonly name: string | undefined;
}

export const PLACEMENT_KEYS = [
  'alignment',
  'hostAccess',
  'name',
  'exportable',
  'dedicated',
  'prefer',
  'required',
  'preferred',
  'memoryTypeBits',
  'priority',
] as const;

export const ALLOCATION_KEYS = [
  'size',
  ...PLACEMENT_KEYS,
  'prefersDedicatedAllocation',
  'requiresDedicatedAllocation',
] as const;

type Given<Key extends string> = Readonly<Partial<Record<Key, unknown>>>;

const HOST_ACCESS = ['none', 'sequential-write', 'random'] as const;
const SIDES = ['device', 'host'] as const;

/**
 * Whether `value` has a size and an alignment at most, so that {@link ALLOCATION_KEYS} need not be gone through. Members
 * of a class are not enumerable, so each is asked for by name, which V8 settles when it compiles this.
 */
export function isPlain(value: unknown): value is Given<'size' | 'alignment'> {
  if (typeof value !== 'object' || value === null || !('size' in value)) return false;
  for (const key in value) if (key !== 'size' && key !== 'alignment') return false;
  if ('hostAccess' in value || 'name' in value || 'exportable' in value || 'dedicated' in value) return false;
  if ('prefer' in value || 'required' in value || 'preferred' in value || 'priority' in value) return false;
  return !(
    'memoryTypeBits' in value ||
    'prefersDedicatedAllocation' in value ||
    'requiresDedicatedAllocation' in value
  );
}

export function readPlacementOptions(given: Given<(typeof PLACEMENT_KEYS)[number]>): RequestOptions {
  const { hostAccess, prefer, required, preferred, memoryTypeBits, alignment, exportable, dedicated, priority, name } =
    given;
  return {
    hostAccess: hostAccess === undefined ? undefined : oneOf(hostAccess, 'hostAccess', HOST_ACCESS),
    prefer: prefer === undefined ? undefined : oneOf(prefer, 'prefer', SIDES),
    required: required === undefined ? 0 : readKnown(memoryProperties, required, 'required'),
    preferred: preferred === undefined ? 0 : readKnown(memoryProperties, preferred, 'preferred'),
    memoryTypeBits: memoryTypeBits === undefined ? undefined : uint32(memoryTypeBits, 'memoryTypeBits'),
    alignment: alignment === undefined ? 1 : readAlignment(alignment),
    exportTypes: exportable === undefined ? 0 : readExportable(exportable),
    dedicated: dedicated === undefined ? undefined : boolean(dedicated, 'dedicated'),
    priority: priority === undefined ? undefined : readPriority(priority),
    name: name === undefined ? undefined : string(name, 'name'),
  };
}

export function readExportable(value: unknown): number {
  if (typeof value === 'boolean') return value ? handleTypes.values[PLATFORM_HANDLE_TYPES[0]!] : 0;
  if (typeof value === 'number' || Array.isArray(value)) return readKnown(handleTypes, value, 'exportable');
  throw wrongType('a boolean or an array of handle type names', 'exportable', value);
}

function readAlignment(value: unknown): number {
  const alignment = integer(value, 'alignment', 1, MAX_GRANULARITY);
  if ((alignment & (alignment - 1)) !== 0) throw outOfRange('a power of two', 'alignment', value);
  return alignment;
}

export function checkNotDedicated(given: Given<(typeof ALLOCATION_KEYS)[number]>): void {
  const { prefersDedicatedAllocation, requiresDedicatedAllocation } = given;
  boolean(prefersDedicatedAllocation, 'prefersDedicatedAllocation', false);
  if (boolean(requiresDedicatedAllocation, 'requiresDedicatedAllocation', false)) {
    throw new VkmemError(
      'ERR_UNSUPPORTED',
      'These requirements ask for memory that is dedicated to their resource, which allocate() does not know; ' +
        'use createBuffer() or createImage()',
    );
  }
}

function readKnown(names: typeof handleTypes | typeof memoryProperties, value: unknown, name: string): number {
  const mask = names.parseMask(value, name);
  if (names.unknownBits(mask) !== 0) throw outOfRange('only known bits', name, value);
  return mask;
}

function readPriority(value: unknown): number {
  if (typeof value !== 'number') throw wrongType('a number', 'priority', value);
  if (!(value >= 0 && value <= 1)) throw outOfRange('a number from 0 to 1', 'priority', value);
  return value;
}
