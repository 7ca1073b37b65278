import type { AllocateChain } from '../chain/allocate-info.js';
import type { AllocateStructure } from '../chain/structures.js';
import type { DeviceBuffer } from '../resource/buffer.js';
import type { DeviceImage } from '../resource/image/image.js';
import type { DeviceResource } from '../resource/resource.js';

export interface Additions {
  readonly exportTypes: number;
  readonly allocateFlags: number;
  readonly priority?: number | undefined;
  readonly dedicatedTo?: DeviceResource | undefined;
}

/**
 * `base`, a copy whose masks are numbers, with the allocator's own needs merged in. Its structures keep their
 * positions, so that a violation's path still points into what the caller wrote.
 */
export function extendChain(base: AllocateChain, additions: Additions): AllocateChain {
  const { exportTypes, allocateFlags, priority, dedicatedTo } = additions;
  const chain = [...base];
  const merge = (structure: AllocateStructure) => {
    const index = chain.findIndex(({ sType }) => sType === structure.sType);
    if (index < 0) chain.push(structure);
    else chain[index] = Object.assign({}, chain[index], structure);
  };
  if (exportTypes !== 0) merge({ sType: 'VkExportMemoryAllocateInfo', handleTypes: exportTypes });
  if (allocateFlags !== 0) merge({ sType: 'VkMemoryAllocateFlagsInfo', flags: allocateFlags });
  if (priority !== undefined) merge({ sType: 'VkMemoryPriorityAllocateInfoEXT', priority });
  if (dedicatedTo !== undefined) {
    const sType = 'VkMemoryDedicatedAllocateInfo';
    const isBuffer = dedicatedTo.info.kind === 'buffer';
    merge(isBuffer ? { sType, buffer: dedicatedTo as DeviceBuffer } : { sType, image: dedicatedTo as DeviceImage });
  }
  return chain;
}
