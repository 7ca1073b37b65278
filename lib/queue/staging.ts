import { VkmemError } from '../base/errors.js';
import { results } from '../driver/native.js';
import { allocateBlock } from '../memory/allocate.js';
import type { Block } from '../memory/block.js';
import type { MemoryContext } from '../memory/context.js';
import { rankMemoryTypes } from '../memory/memory-types.js';
import { bufferUsages, memoryProperties } from '../vk/generated/enums.js';

/** Large enough to hide the cost of a submission, small enough that filling it does not stall the event loop. */
export const STAGING_SIZE = 4 * 1024 * 1024;

/** A buffer that both the host and the queue can reach. The device keeps it until it closes. */
export interface Staging {
  readonly id: number;
  readonly block: Block;
}

/** 'transfer-src' and 'transfer-dst', which have the same bits for buffers and images. */
export const TRANSFERS = bufferUsages.values['transfer-src'] | bufferUsages.values['transfer-dst'];
const PROPERTY = memoryProperties.values;

export function createStaging(memory: MemoryContext): Staging {
  const { device } = memory;
  const { native } = device;
  const id = native.createBuffer(device.id, STAGING_SIZE, TRANSFERS, 0, 0);
  let block: Block | undefined;
  try {
    const [allocationSize, , memoryTypeBits] = results;
    block = allocateFor(memory, allocationSize!, memoryTypeBits!);
    native.bind(id, block.id, 0);
    return { id, block };
  } catch (error) {
    native.destroyResource(id);
    block?.free();
    throw error;
  }
}

function allocateFor(memory: MemoryContext, allocationSize: number, memoryTypeBits: number): Block {
  const { device, usage } = memory;
  const { capabilities } = device;
  const limit = capabilities.limits.maxMemoryAllocationCount;
  if (usage.allocationCount >= limit) {
    const problem = `maxMemoryAllocationCount, ${limit}, is reached; dispose something, or put exportable resources in a pool`;
    throw new VkmemError('ERR_TOO_MANY_ALLOCATIONS', `Cannot allocate a staging buffer for the transfer: ${problem}`);
  }
  // Cached, because the host reads it too; not device-local, because such a heap may be a small BAR.
  const {
    'host-visible': visible,
    'host-cached': cached,
    'device-local': local,
    'device-coherent': special,
  } = PROPERTY;
  let full: VkmemError | undefined;
  for (const memoryTypeIndex of rankMemoryTypes(device, memoryTypeBits, visible, cached, local)) {
    const { propertyFlags, multiInstance, heapSize } = capabilities.memoryTypes[memoryTypeIndex]!;
    if ((propertyFlags & special) !== 0 || heapSize < allocationSize) continue;
    // Memory with an instance on each device of a group cannot be mapped.
    const single = multiInstance && capabilities.allDevices > 1;
    const pNext = single
      ? ([{ sType: 'VkMemoryAllocateFlagsInfo', flags: ['device-mask'], deviceMask: 1 }] as const)
      : [];
    try {
      return allocateBlock(memory, { allocationSize, memoryTypeIndex, pNext });
    } catch (error) {
      if (!(error instanceof VkmemError) || error.code !== 'VK_ERROR_OUT_OF_DEVICE_MEMORY') throw error;
      full ??= error;
    }
  }
  const problem = 'every heap that the host can see is full; dispose something';
  throw new VkmemError(
    'ERR_OUT_OF_MEMORY',
    `Cannot allocate ${allocationSize} bytes for a staging buffer: ${problem}`,
    { cause: full },
  );
}
