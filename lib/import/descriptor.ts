// Imports a handle with its descriptor, as memory, a buffer or an image.
import type { AllocateStructure } from '../chain/structures.js';
import type { LogicalDevice } from '../driver/logical-device.js';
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
import { createInBuffer, createVkImage } from '../resource/image/create.js';
import { DeviceImage } from '../resource/image/image.js';
import { readLayout } from '../resource/image/layout.js';
import { fitsInBuffer } from '../resource/image/modifiers.js';
import { checkPlanes, hasPlanes, modifierOf } from '../resource/image/planes.js';
import type { DeviceResource } from '../resource/resource.js';
import type { ImageDescription, ImageInfo } from '../vk/create-info.js';
import { MODIFIER_LINEAR } from '../vk/drm.js';
import { imageLayouts, type ImageLayout } from '../vk/generated/enums.js';
import { inspectHandle } from './bare-handle.js';
import { mismatch, type CachedImport, type ImportedBlock } from './cache.js';
import type { ImportContext } from './context.js';
import { importPlanes } from './planes.js';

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
  if (isDmaBufFrame(importable.descriptor)) return importFrame(context, importable, description as ImageDescription);

  const entry = acquire(context, importable);
  let resource: DeviceResource | undefined;
  try {
    resource = create(context.resources, description, size, entry.dedicated);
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

function isDmaBufFrame({ handleType, resource }: MemoryDescriptor): boolean {
  return handleType === 'dma-buf' && resource?.kind === 'image' && resource.drm !== undefined;
}

/** Planes say all that any driver needs, so what the descriptor says of the exporter's memory is left aside. */
function importFrame(context: ImportContext, importable: Importable, description: ImageDescription): DeviceImage {
  const { handle, otherHandles = [], descriptor } = importable;
  const { info, layout } = splitLayout(description);
  const planes = info.drm!.planes.map((each) => ({
    ...each,
    offset: each.offset + (each.handle === 0 ? descriptor.offset : 0),
  }));
  const handles = [handle, ...otherHandles].map((each) => inspectHandle(context.memory.device, each));
  const image = importPlanes(context, 'importImage()', { ...info, drm: { ...info.drm!, planes } }, handles, false);
  if (image.imageInfo.usage === info.usage) image.layout = layout;
  return image;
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
  const needsResource = descriptor.dedicated && resource !== null && !isDmaBufFrame(descriptor);
  const dedicated = needsResource ? create(resources, resource, descriptor.size, undefined) : undefined;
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
  size: number,
  shared: DeviceResource | undefined,
): DeviceResource {
  if (description.kind === 'buffer') return new DeviceBuffer(context, description, shared as DeviceBuffer | undefined);
  const { info, layout } = splitLayout(description);
  const image = new DeviceImage(
    context,
    (shared as DeviceImage | undefined) ?? createImage(context.device, info, size),
  );
  image.layout = layout;
  return image;
}

/** In opaque memory an image has planes only if the exporter holds it in a buffer, which has to be made just so here. */
function createImage(device: LogicalDevice, info: ImageInfo, size: number) {
  if (!hasPlanes(info)) return createVkImage(device, info);
  checkPlanes('importImage()', info, [size]);
  if (modifierOf(info) !== MODIFIER_LINEAR || !fitsInBuffer(info))
    throw mismatch("The descriptor is of an image with a modifier, which is shared only as a 'dma-buf'");
  return createInBuffer(device, info, size);
}

/** The layout is checked here, so that one which is refused leaves no image behind. */
function splitLayout({ layout, ...info }: ImageDescription): { info: ImageInfo; layout: ImageLayout } {
  const name = nameIn(imageLayouts, layout, 'resource.layout');
  readLayout(name, info.usage);
  return { info, layout: name };
}
