// Imports a dma-buf or a Direct3D handle that came with no descriptor, so that the driver has to be asked what suits it.
import { options, wrongType } from '../base/arguments.js';
import { VkmemError } from '../base/errors.js';
import { DMA_BUF } from '../chain/handle-types.js';
import type { AllocateStructure } from '../chain/structures.js';
import type { LogicalDevice } from '../driver/logical-device.js';
import type { ExternalHandle } from '../handles/external-handle.js';
import { inspectPayload, type Payload } from '../handles/inspect.js';
import { allocateBlock } from '../memory/allocate.js';
import type { Block } from '../memory/block.js';
import { queryMemoryTypes } from '../memory/driver-queries.js';
import { rankMemoryTypes } from '../memory/memory-types.js';
import { TRANSFERS } from '../queue/staging.js';
import { DeviceBuffer } from '../resource/buffer.js';
import { transferBufferInfo } from '../resource/image/modifiers.js';
import type { MemoryRequirements } from '../resource/requirements.js';
import type { DeviceResource } from '../resource/resource.js';
import { showIndices } from '../validate/show.js';
import { bufferUsages, handleTypes, memoryProperties, type HandleType } from '../vk/generated/enums.js';
import type { Mask, Names } from '../vk/names.js';
import { mismatch } from './cache.js';
import type { ImportContext } from './context.js';
import { cannotImport } from './foreign.js';

/** What an imported buffer or image is for. */
export interface ImportOptions<Usage extends string> {
  /** Besides transfers, which it always has. Default: nothing else. */
  readonly usage?: Mask<Usage>;
}

/** A handle that stays the caller's, and what the system says of it. */
export interface BareHandle {
  readonly type: HandleType;
  readonly value: number;
  readonly payload: Payload;
}

const { 'host-visible': HOST_VISIBLE, 'host-coherent': COHERENT, 'device-local': LOCAL } = memoryProperties.values;

export function readUsage<Usage extends string>(value: unknown, names: Names<Usage>): number {
  const { usage = 0 } = options(value, 'options', ['usage']);
  return names.parseMask(usage, 'usage') | TRANSFERS;
}

/** Call it when no more of the caller's code can run, since that could close the handle. */
export function inspectHandle(device: LogicalDevice, handle: Pick<ExternalHandle, 'type' | 'value'>): BareHandle {
  const { type, value } = handle;
  device.checkLive();
  if ((device.knownHandleTypes & handleTypes.values[type]) === 0) throw cannotImport(device, type);
  const payload = inspectPayload(handle);
  if (type === 'dma-buf' && !payload.size)
    throw new VkmemError(
      'ERR_INVALID_HANDLE',
      `Cannot import fd ${value} as 'dma-buf': it has no size, as every dma-buf does`,
    );
  return { type, value, payload };
}

/** The best type that both the handle and `memoryTypeBits` allow. */
export function chooseMemoryType(
  device: LogicalDevice,
  { type, value }: Pick<ExternalHandle, 'type' | 'value'>,
  memoryTypeBits: number,
  forHost: boolean,
): number {
  const allowed = queryMemoryTypes(device, handleTypes.values[type], value);
  if ((allowed & memoryTypeBits) === 0) {
    throw mismatch(
      `${device.profile.name} can import this '${type}' into the memory types ${showIndices(allowed)}, ` +
        `but the resource needs one of ${showIndices(memoryTypeBits)}; have the producer allocate it elsewhere`,
    );
  }
  return rankMemoryTypes(device, allowed & memoryTypeBits, 0, forHost ? HOST_VISIBLE | COHERENT : LOCAL, 0)[0]!;
}

/** Memory for what has these requirements: all that the handle holds, or as much as the `dedicated` resource takes. */
export function importBareBlock(
  { memory }: ImportContext,
  { type, value, payload }: BareHandle,
  { size, memoryTypeBits }: Pick<MemoryRequirements, 'size' | 'memoryTypeBits'>,
  forHost: boolean,
  dedicated?: DeviceResource,
): Block {
  const memoryTypeIndex = chooseMemoryType(memory.device, { type, value }, memoryTypeBits, forHost);
  const pNext = [
    type === 'dma-buf'
      ? { sType: 'VkImportMemoryFdInfoKHR', handleType: type, fd: value }
      : { sType: 'VkImportMemoryWin32HandleInfoKHR', handleType: type, handle: BigInt(value) },
  ] as AllocateStructure[];
  if (dedicated !== undefined) pNext.push({ sType: 'VkMemoryDedicatedAllocateInfo', [dedicated.info.kind]: dedicated });
  const allocationSize = dedicated === undefined ? Math.max(payload.size!, size) : size;
  return allocateBlock(memory, { allocationSize, memoryTypeIndex, pNext }, undefined, payload);
}

/** Binds a new resource to the start of what the handle holds. It owns that memory, and is disposed if this throws. */
export function bindToHandle<Resource extends DeviceResource>(
  context: ImportContext,
  resource: Resource,
  handle: BareHandle,
  forHost: boolean,
  alsoRelease?: () => void,
): Resource {
  let block: Block | undefined;
  try {
    // Some drivers learn how an imported image is compressed, or tell the kernel so, only through dedicated memory.
    const dedicated = resource.info.kind === 'image' || resource.requirements.requiresDedicatedAllocation;
    block = importBareBlock(context, handle, resource.requirements, forHost, dedicated ? resource : undefined);
    const release = () => {
      block!.free();
      alsoRelease?.();
    };
    resource.bindBlock(block, 0, { mappable: true, release });
    return resource;
  } catch (error) {
    resource.dispose();
    block?.free();
    throw error;
  }
}

export function importBareBuffer(context: ImportContext, handle: ExternalHandle, given: unknown): DeviceBuffer {
  const usage = readUsage(given, bufferUsages);
  if (handle.type !== 'dma-buf')
    throw wrongType(
      `{ handle, descriptor }, since only a 'dma-buf' says enough alone,`,
      'exported',
      `${handle.type} handle`,
    );
  const bare = inspectHandle(context.memory.device, handle);
  const info = { ...transferBufferInfo(bare.payload.size!, DMA_BUF), usage };
  return bindToHandle(context, new DeviceBuffer(context.resources, info), bare, true);
}
