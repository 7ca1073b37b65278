// Imports a handle with its descriptor, as memory, a buffer or an image.
import { DMA_BUF } from '../chain/handle-types.js';
import { readImportable, type Importable } from '../handles/exported-memory.js';
import { DeviceMemory } from '../memory/memory.js';
import { DeviceImage } from '../resource/image/image.js';
import { isOneFrame, withLinearPlanes } from '../resource/image/planes.js';
import type { DeviceResource } from '../resource/resource.js';
import type { ImageDescription } from '../vk/create-info.js';
import { fourccOfFormat } from '../vk/drm.js';
import { inspectHandle } from './bare-handle.js';
import { importBlock, isForeign } from './block.js';
import { mismatch, type CachedImport } from './cache.js';
import type { ImportContext } from './context.js';
import { importPlanes } from './planes.js';
import { checkLinearLayout, createResource, splitLayout, type Description } from './resource.js';

export function importMemory(context: ImportContext, exported: unknown): DeviceMemory {
  const entry = acquire(context, read(context, exported));
  return new DeviceMemory(entry.block, () => entry.release());
}

export function importResource(context: ImportContext, exported: unknown, kind: Description['kind']): DeviceResource {
  const importable = read(context, exported);
  const { resource: description, offset, size } = importable.descriptor;
  if (description?.kind !== kind) {
    const fitting = { buffer: 'importBuffer', image: 'importImage', memory: 'importMemory' }[
      description?.kind ?? 'memory'
    ];
    throw mismatch(`The descriptor is of ${description?.kind ?? 'bare memory'}, not of ${kind}; use ${fitting}()`);
  }
  if (description.kind === 'image' && importable.descriptor.handleType === 'dma-buf') {
    const image = isForeign(context.memory.device, importable.descriptor) ? asForeignImage(description) : description;
    if (image.drm !== undefined) return importFrame(context, importable, image);
  }

  const entry = acquire(context, importable);
  let resource: DeviceResource | undefined;
  try {
    resource = createResource(context.resources, description, size, entry.dedicated);
    if (resource.size > size)
      throw mismatch(`The ${kind} takes ${resource.size} bytes here, but the descriptor's size is ${size}`);
    if (entry.dedicated === undefined) resource.bindBlock(entry.block, offset, undefined);
    checkLinearLayout(resource, description);
    resource.setOwner(entry);
    return resource;
  } catch (error) {
    resource?.dispose();
    entry.release();
    throw error;
  }
}

/** The handle, and its descriptor as it applies to this device. */
function read({ memory: { device } }: ImportContext, exported: unknown): Importable {
  const importable = readImportable(exported, 'exported');
  const { descriptor } = importable;
  if (descriptor.resource === null || !isForeign(device, descriptor)) return importable;
  // The exporter's other handle types are of no use to another driver, which may not have them.
  return { ...importable, descriptor: { ...descriptor, resource: { ...descriptor.resource, handleTypes: DMA_BUF } } };
}

/** Of another driver's image only the rows can be known. As planes, they import whatever layout this one prefers. */
function asForeignImage(description: ImageDescription): ImageDescription {
  const { linearLayout, format } = description;
  if (description.drm !== undefined) return description;
  if (linearLayout === undefined || !isOneFrame(description)) {
    throw mismatch(
      'The image comes from another GPU or driver, and only that one knows where its texels are; ' +
        'create it with "modifiers: true", or open the device by the deviceUUID in its descriptor',
    );
  }
  const fourcc = fourccOfFormat(format);
  return fourcc === undefined
    ? description
    : { ...description, ...withLinearPlanes(description, fourcc, linearLayout) };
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
