import { integer, object, oneOf, options, outOfRange, string, typeError } from '../base/arguments.js';
import { ValidationError, VkmemError } from '../base/errors.js';
import type { AllocateChain } from '../chain/allocate-info.js';
import { copyChain, parseAllocateInfo } from '../chain/parse.js';
import type { Request } from '../chain/request.js';
import type { LogicalDevice } from '../driver/logical-device.js';
import { validateInfo } from '../memory/allocate.js';
import type { MemoryContext } from '../memory/context.js';
import type { ResourceContext } from '../resource/context.js';
import { allocateFlags, handleTypes, type HandleType } from '../vk/generated/enums.js';
import type { Mask } from '../vk/names.js';
import type { ListSettings } from './block-list.js';
import { largestBlockSize } from './block-size.js';
import { extendChain } from './chain.js';
import type { Heaps } from './heaps.js';
import type { MemoryTypeSelector } from './memory-type-selector.js';
import { readExportable, type PlacedBufferOptions, type PlacedImageOptions } from './options.js';
import { allocateFlagsFor, notExportable, resourceRequest, type ResourceRequest } from './request.js';

/** What `createPool` takes. Give either `memoryTypeIndex` or `sample`. */
export interface PoolOptions {
  /** The memory type of every block. */
  readonly memoryTypeIndex?: number;
  /**
   * The options of a typical buffer or image. They choose the memory type, and give the default `hostAccess` and the
   * least `alignment`.
   */
  readonly sample?: PlacedBufferOptions | PlacedImageOptions;
  /**
   * The handle types that every block, and so every resource, can be exported as; true is the platform's opaque type.
   * Whoever imports one resource can read and write its whole block. Default: what `sample` or `pNext` says.
   */
  readonly exportable?: boolean | Mask<HandleType>;
  /** Structures for every block's `VkMemoryAllocateInfo`, copied and validated now. No imports. Default: none. */
  readonly pNext?: AllocateChain;
  /**
   * In bytes. Default: blocks grow from 1 MiB to 64 MiB. With `minBlocks` or `maxBlocks` they have that largest size, or
   * that of the `sample` if it is larger.
   */
  readonly blockSize?: number | bigint;
  /** Blocks to allocate now and to keep. Default: 0. */
  readonly minBlocks?: number;
  /** The pool holds at most this many blocks, dedicated ones included, and this many times `blockSize`. Default: no limit. */
  readonly maxBlocks?: number;
  /** 'linear' places each range after the last, for use as a stack or a ring. Default: 'tlsf', for any order. */
  readonly algorithm?: 'tlsf' | 'linear';
  /** Shown by `stats()` and `dump()`. Default: none. */
  readonly name?: string;
}

export interface PoolSettings extends ListSettings {
  readonly name: string | undefined;
}

const KEYS = [
  'memoryTypeIndex',
  'sample',
  'exportable',
  'pNext',
  'blockSize',
  'minBlocks',
  'maxBlocks',
  'algorithm',
  'name',
] as const;

/** A pool may have a dedicated-only handle type: each of its resources then gets dedicated memory. */
const NEEDS_DEDICATED = 'VUID-VkMemoryAllocateInfo-pNext-00639';

/** With the feature on, any buffer may want an address. */
function defaultAllocateFlags({ profile }: LogicalDevice): number {
  return profile.features.bufferDeviceAddress ? allocateFlags.values['device-address'] : 0;
}

/** Those of the blocks outside pools. */
export function defaultSettings(device: LogicalDevice, memoryTypeIndex: number): ListSettings {
  const needs = { exportTypes: 0, allocateFlags: defaultAllocateFlags(device) };
  const limits = { blockSize: undefined, minBlocks: 0, maxBlocks: Infinity, alignment: 1 };
  return { memoryTypeIndex, pNext: extendChain([], needs), ...needs, ...limits, algorithm: 'tlsf', mappable: false };
}

export function readPoolOptions(
  heaps: Heaps,
  resources: ResourceContext,
  selector: MemoryTypeSelector,
  value: unknown,
): PoolSettings {
  const { device, memory } = heaps;
  const { memoryTypeIndex, sample, exportable = false, pNext, blockSize, ...rest } = pick(value);
  const { minBlocks = 0, maxBlocks = Infinity, algorithm = 'tlsf', name } = rest;
  if ((memoryTypeIndex === undefined) === (sample === undefined)) {
    throw typeError(`Expected one of memoryTypeIndex and sample for a pool, received ${sample ? 'both' : 'neither'}`);
  }
  const plain = {
    minBlocks: integer(minBlocks, 'minBlocks'),
    maxBlocks: maxBlocks === Infinity ? Infinity : integer(maxBlocks, 'maxBlocks', 1),
    algorithm: oneOf(algorithm, 'algorithm', ['tlsf', 'linear']),
    name: name === undefined ? undefined : string(name, 'name'),
  };
  if (plain.minBlocks > plain.maxBlocks)
    throw outOfRange(`at most maxBlocks, ${plain.maxBlocks},`, 'minBlocks', minBlocks);
  const chain = copyChain(pNext);
  const request = parseAllocateInfo({ pNext: chain });
  checkRepeatable(request, plain.maxBlocks);

  const asked = readExportable(exportable);
  checkExportable(device, asked);
  const typical = sample === undefined ? undefined : trySample(resources, sample, asked | request.exportTypes);
  const index = typical
    ? selector.typesFor(typical)[0]!
    : integer(memoryTypeIndex, 'memoryTypeIndex', 0, device.capabilities.memoryTypes.length - 1);
  const counted = plain.minBlocks > 0 || plain.maxBlocks < Infinity;
  const defaultSize = Math.max(largestBlockSize(heaps, index), counted && typical ? typical.size : 0);
  const size = blockSize === undefined ? defaultSize : integer(blockSize, 'blockSize', 1);

  const exportTypes = asked | request.exportTypes | (typical?.options.exportTypes ?? 0);
  // An importer needs the feature behind each flag, so an exportable pool has only those that it is known to need.
  const flags =
    request.allocateFlags |
    (typical ? allocateFlagsFor(typical.resource.info) : 0) |
    (exportTypes === 0 ? defaultAllocateFlags(device) : 0);
  const priority =
    device.profile.features.memoryPriority && !request.priorityInfo ? typical?.options.priority : undefined;
  const settings: PoolSettings = {
    ...plain,
    memoryTypeIndex: index,
    pNext: extendChain(chain, { exportTypes, allocateFlags: flags, priority }),
    exportTypes,
    allocateFlags: flags,
    blockSize: blockSize !== undefined || counted ? size : undefined,
    alignment: typical?.options.alignment ?? 1,
    mappable: (typical?.options.hostAccess ?? 'none') !== 'none',
  };
  if (device.validate) validate(memory, settings, size);
  return settings;
}

/** Reads each option once, inherited ones too. */
function pick(value: unknown): Partial<Record<(typeof KEYS)[number], unknown>> {
  const given = options(value, 'options', KEYS);
  return Object.fromEntries(KEYS.map((key) => [key, given[key]]));
}

function trySample(resources: ResourceContext, sample: unknown, exportTypes: number): ResourceRequest {
  const given = object(sample, 'sample');
  const request = resourceRequest(
    resources,
    'format' in given || 'extent' in given ? 'image' : 'buffer',
    given,
    exportTypes,
  );
  request.resource.dispose();
  return request;
}

function checkExportable(device: LogicalDevice, asked: number): void {
  const names = Object.entries(device.profile.handleTypes).flatMap(([type, { buffer, image, linearImage }]) =>
    buffer.exportable || image.exportable || linearImage?.exportable ? type : [],
  );
  const possible = handleTypes.parseMask(names, 'handleTypes');
  if ((asked & ~possible) !== 0) throw notExportable(device, 'a pool', asked & ~possible, possible);
}

/** Refuses what describes one memory, where a chain has to serve many. */
function checkRepeatable(request: Request, maxBlocks: number): void {
  const { imported, importWin32NV, importMetalBuffer, dedicatedInfo, dedicatedInfoNV, captureInfo, exportWin32 } =
    request;
  const importing = imported?.link ?? importWin32NV ?? importMetalBuffer;
  const dedicating = dedicatedInfo ?? dedicatedInfoNV;
  const unique =
    exportWin32?.name !== undefined ? exportWin32 : captureInfo?.opaqueCaptureAddress ? captureInfo : undefined;
  const link = importing ?? dedicating ?? (maxBlocks > 1 ? unique : undefined);
  if (link === undefined) return;
  let advice = 'give maxBlocks: 1';
  if (link === importing) advice = 'import it with device.allocateMemory()';
  if (link === dedicating) advice = 'leave it out, and give the resource dedicated: true';
  throw new VkmemError(
    'ERR_UNSUPPORTED',
    `${link.at.path} is a ${link.at.structure.name} that describes one memory, but a pool allocates many; ${advice}`,
  );
}

function validate(memory: MemoryContext, { memoryTypeIndex, pNext }: ListSettings, allocationSize: number): void {
  const { violations } = validateInfo(memory, { allocationSize, memoryTypeIndex, pNext }, undefined);
  // The number of allocations is a matter for the moment when a block is needed.
  const lasting = violations.filter(
    ({ vuid }) => vuid !== NEEDS_DEDICATED && !vuid.includes('maxMemoryAllocationCount'),
  );
  if (lasting.length > 0) throw new ValidationError('createPool()', lasting);
}
