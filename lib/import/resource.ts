// Makes the buffer or image that a descriptor describes, not yet bound.
import type { LogicalDevice } from '../driver/logical-device.js';
import type { MemoryDescriptor } from '../handles/descriptor.js';
import { DeviceBuffer } from '../resource/buffer.js';
import type { ResourceContext } from '../resource/context.js';
import { nameIn } from '../resource/image/checks.js';
import { createInBuffer, createVkImage } from '../resource/image/create.js';
import { DeviceImage } from '../resource/image/image.js';
import { readLayout } from '../resource/image/layout.js';
import { fitsInBuffer } from '../resource/image/modifiers.js';
import { checkPlanes, hasPlanes, modifierOf } from '../resource/image/planes.js';
import type { DeviceResource } from '../resource/resource.js';
import type { ImageDescription, ImageInfo, LinearLayout } from '../vk/create-info.js';
import { MODIFIER_LINEAR } from '../vk/drm.js';
import { imageLayouts, type ImageLayout } from '../vk/generated/enums.js';
import { mismatch } from './cache.js';

export type Description = NonNullable<MemoryDescriptor['resource']>;

export function isDmaBufFrame({ handleType, resource }: MemoryDescriptor): boolean {
  return handleType === 'dma-buf' && resource?.kind === 'image' && resource.drm !== undefined;
}

/** `size` is that of the exported range. With `shared`, the result is another object for the same native resource. */
export function createResource(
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
export function splitLayout({ layout, linearLayout: _, ...info }: ImageDescription): {
  info: ImageInfo;
  layout: ImageLayout;
} {
  const name = nameIn(imageLayouts, layout, 'resource.layout');
  readLayout(name, info.usage);
  return { info, layout: name };
}

export function linearLayoutOf(resource: DeviceResource | undefined): LinearLayout | undefined {
  return resource instanceof DeviceImage ? resource.linearLayout : undefined;
}

export function showLayout(layout: LinearLayout | undefined): string {
  return (
    layout?.map(({ offset, rowPitch }) => `offset ${offset} with rowPitch ${rowPitch}`).join(' and ') ??
    'no linear layout'
  );
}

/** For a bound resource. Rows that lie elsewhere here than for the exporter would give wrong texels with no error. */
export function checkLinearLayout(resource: DeviceResource, description: Description): void {
  if (description.kind === 'buffer' || description.linearLayout === undefined) return;
  const [theirs, ours] = [showLayout(description.linearLayout), showLayout(linearLayoutOf(resource))];
  if (theirs === ours) return;
  throw mismatch(
    `The exporter's image has ${theirs}, but on ${resource.device.profile.name} it has ${ours}; ` +
      'create it with "modifiers: true", which carries the layout, or share a buffer',
  );
}
