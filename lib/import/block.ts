// Imports the VkDeviceMemory that a descriptor describes.
import type { AllocateStructure } from '../chain/structures.js';
import type { LogicalDevice } from '../driver/logical-device.js';
import type { MemoryDescriptor } from '../handles/descriptor.js';
import type { Importable } from '../handles/exported-memory.js';
import type { Payload } from '../handles/inspect.js';
import { WINDOWS } from '../handles/native.js';
import { allocateBlock } from '../memory/allocate.js';
import type { Block } from '../memory/block.js';
import type { DeviceResource } from '../resource/resource.js';
import { allocateFlags } from '../vk/generated/enums.js';
import { chooseMemoryType, inspectHandle } from './bare-handle.js';
import type { ImportedBlock } from './cache.js';
import type { ImportContext } from './context.js';
import { createResource, isDmaBufFrame, linearLayoutOf, showLayout } from './resource.js';

export function importBlock(context: ImportContext, importable: Importable, payload: Payload): ImportedBlock {
  const { descriptor } = importable;
  if (!descriptor.dedicated || descriptor.resource === null || isDmaBufFrame(descriptor))
    return { block: allocate(context, importable, payload, undefined), dedicated: undefined };

  const dedicated = createResource(context.resources, descriptor.resource, descriptor.size, undefined);
  let block: Block | undefined;
  try {
    const layout = showLayout(linearLayoutOf(dedicated));
    block = allocate(context, importable, payload, dedicated);
    if (showLayout(linearLayoutOf(dedicated)) === layout) {
      dedicated.bindBlock(block, 0, undefined);
      return { block, dedicated };
    }
  } catch (error) {
    dedicated.dispose();
    block?.free();
    throw error;
  }
  // RADV lays an image out again when memory that is dedicated to it is imported (radv_alloc_memory), and on GFX12
  // then gives a linear one another rowPitch than its exporter has. Memory that is not dedicated leaves it alone.
  dedicated.dispose();
  block.free();
  return importBlock(context, { ...importable, descriptor: { ...descriptor, dedicated: false } }, payload);
}

/** Whether it is a dma-buf from another GPU or driver, to which the exporter's memory types mean nothing. */
export function isForeign(
  { profile }: LogicalDevice,
  { handleType, deviceUUID, driverUUID }: MemoryDescriptor,
): boolean {
  return handleType === 'dma-buf' && (deviceUUID !== profile.deviceUUID || driverUUID !== profile.driverUUID);
}

function allocate(
  context: ImportContext,
  importable: Importable,
  payload: Payload,
  dedicated: DeviceResource | undefined,
): Block {
  const { handle, descriptor } = importable;
  const { allocationSize, handleType, deviceMask } = descriptor;
  const foreign = isForeign(context.memory.device, descriptor);
  const memoryTypeIndex = foreign ? foreignMemoryType(context, importable, dedicated) : descriptor.memoryTypeIndex;
  const flags = descriptor.allocateFlags & ~(foreign ? allocateFlags.values['device-mask'] : 0);
  const pNext = [
    WINDOWS
      ? { sType: 'VkImportMemoryWin32HandleInfoKHR', handleType, handle }
      : { sType: 'VkImportMemoryFdInfoKHR', handleType, fd: handle },
  ] as AllocateStructure[];
  if (flags !== 0) pNext.push({ sType: 'VkMemoryAllocateFlagsInfo', flags, deviceMask });
  if (dedicated !== undefined) pNext.push({ sType: 'VkMemoryDedicatedAllocateInfo', [dedicated.info.kind]: dedicated });
  const facts = foreign ? { payload: { foreign } } : { descriptor };
  return allocateBlock(context.memory, { allocationSize, memoryTypeIndex, pNext }, facts, payload);
}

/** Only a resource can say which types suit it, so one is made to ask. */
function foreignMemoryType(
  { resources }: ImportContext,
  { handle, descriptor }: Importable,
  dedicated: DeviceResource | undefined,
): number {
  const { resource: description, size } = descriptor;
  const typical =
    description === null || isDmaBufFrame(descriptor)
      ? undefined
      : createResource(resources, description, size, dedicated);
  typical?.dispose();
  return chooseMemoryType(
    resources.device,
    inspectHandle(resources.device, handle),
    typical?.requirements.memoryTypeBits ?? -1,
    true,
  );
}
