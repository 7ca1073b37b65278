// Imports a handle with its descriptor, as memory, a buffer or an image.
import type { AllocateStructure } from '../chain/structures.js';
import type { MemoryDescriptor } from '../handles/descriptor.js';
import { readImportable, type Importable } from '../handles/exported-memory.js';
import type { Payload } from '../handles/inspect.js';
import { WINDOWS } from '../handles/native.js';
import { allocateBlock } from '../memory/allocate.js';
import type { Block } from '../memory/block.js';
import { DeviceMemory } from '../memory/memory.js';
import { DeviceBuffer } from '../resource/buffer.js';
import type { ResourceContext } from '../resource/context.js';
import { nameIn } from '../resource/image/checks.js';
import { DeviceImage } from '../resource/image/image.js';
import { readLayout } from '../resource/image/layout.js';
import type { DeviceResource } from '../resource/resource.js';
import { imageLayouts } from '../vk/generated/enums.js';
import { mismatch, type CachedImport, type ImportedBlock } from './cache.js';
import type { ImportContext } from './context.js';

type Description = NonNullable<MemoryDescriptor['resource']>;

export function importMemory(context: ImportContext, exported: unknown): DeviceMemory {
  const entry = acquire(context, readImportable(exported, 'exported'));
  return new DeviceMemory(entry.block, () => entry.release());
}

export function importResource(context: ImportContext, exported: unknown, kind: Description['kind']): DeviceResource {
  const importable = readImportable(exported, 'exported');
  const { resource: description, offset, size } = importable.descriptor;
  if (description?.kind !== kind) {
    const fitting = { buffer: 'importBuffer', image: 'importImage', memory: 'importMemory' }[
      description?.kind ?? 'memory'
    ];
    throw mismatch(`The descriptor is of ${description?.kind ?? 'bare memory'}, not of ${kind}; use ${fitting}()`);
  }

  const entry = acquire(context, importable);
  let resource: DeviceResource | undefined;
  try {
    resource = create(context.resources, description, entry.dedicated);
    if (resource.size > size)
      throw mismatch(`The ${kind} takes ${resource.size} bytes here, but the descriptor's size is ${size}`);
    if (entry.dedicated === undefined) resource.bindBlock(entry.block, offset, entry);
    else resource.setOwner(entry);
    return resource;
  } catch (error) {
    resource?.dispose();
    entry.release();
    throw error;
  }
}

function acquire(context: ImportContext, importable: Importable): CachedImport {
  context.memory.device.checkLive();
  return context.imports.acquire(importable, (payload) => importBlock(context, importable, payload));
}

function importBlock(
  { memory, resources }: ImportContext,
  { handle, descriptor }: Importable,
  payload: Payload,
): ImportedBlock {
  const { allocationSize, memoryTypeIndex, handleType, allocateFlags: flags, deviceMask, resource } = descriptor;
  const pNext = [
    WINDOWS
      ? { sType: 'VkImportMemoryWin32HandleInfoKHR', handleType, handle }
      : { sType: 'VkImportMemoryFdInfoKHR', handleType, fd: handle },
  ] as AllocateStructure[];
  if (flags !== 0) pNext.push({ sType: 'VkMemoryAllocateFlagsInfo', flags, deviceMask });
  const dedicated = descriptor.dedicated && resource !== null ? create(resources, resource, undefined) : undefined;
  let block: Block | undefined;
  try {
    if (dedicated !== undefined)
      pNext.push({ sType: 'VkMemoryDedicatedAllocateInfo', [dedicated.info.kind]: dedicated });
    block = allocateBlock(memory, { allocationSize, memoryTypeIndex, pNext }, { descriptor }, payload);
    dedicated?.bindBlock(block, 0, undefined);
    return { block, dedicated };
  } catch (error) {
    dedicated?.dispose();
    block?.free();
    throw error;
  }
}

function create(
  context: ResourceContext,
  description: Description,
  shared: DeviceResource | undefined,
): DeviceResource {
  if (description.kind === 'buffer') return new DeviceBuffer(context, description, shared as DeviceBuffer | undefined);
  const { layout, ...info } = description;
  const name = nameIn(imageLayouts, layout, 'resource.layout');
  // Checked here so that a layout which is refused leaves no image behind.
  readLayout(name, info.usage);
  const image = new DeviceImage(context, info, shared as DeviceImage | undefined);
  image.layout = name;
  return image;
}
