import { bufferUsages, memoryProperties } from '../vk/generated/enums.js';
import type { Block } from './block.js';
import type { Context } from './context.js';
import { rankMemoryTypes } from './memory-types.js';
import { results } from './native.js';

/** Large enough to hide the cost of a submission, small enough that filling it does not stall the event loop. */
export const STAGING_SIZE = 4 * 1024 * 1024;

/** A buffer that both the host and the queue can reach. The device keeps it until it closes. */
export interface Staging {
  readonly id: number;
  readonly block: Block;
}

const USAGE = bufferUsages.values['transfer-src'] | bufferUsages.values['transfer-dst'];
const PROPERTY = memoryProperties.values;

export function createStaging(context: Context): Staging {
  const { native } = context;
  const id = native.createBuffer(context.id, STAGING_SIZE, USAGE, 0, 0);
  let block: Block | undefined;
  try {
    const [allocationSize, , memoryTypeBits] = results;
    // Cached, because the host reads it too; not device-local, because such a heap may be a small BAR window.
    const ranked = rankMemoryTypes(
      context,
      memoryTypeBits!,
      PROPERTY['host-visible'],
      PROPERTY['host-cached'],
      PROPERTY['device-local'],
    );
    // In a device group, memory from a multi-instance heap could not be mapped.
    const memoryTypeIndex =
      ranked.find((index) => context.digest.allDevices === 1 || !context.digest.memoryTypes[index]!.multiInstance) ??
      ranked[0]!;
    block = context.allocate({ allocationSize: allocationSize!, memoryTypeIndex });
    native.bind(id, block.id, 0);
    return { id, block };
  } catch (error) {
    native.destroyResource(id);
    block?.free();
    throw error;
  }
}
