// Imports a shared Direct3D texture as an image.
import { integer, object, uint32, wrongType } from '../base/arguments.js';
import { ExternalHandle } from '../handles/external-handle.js';
import { createVkImage } from '../resource/image/create.js';
import { DeviceImage } from '../resource/image/image.js';
import { frameInfo } from '../resource/image/info.js';
import { formats, handleTypes, imageUsages, type Format, type HandleType } from '../vk/generated/enums.js';
import { bindToHandle, inspectHandle, readUsage } from './bare-handle.js';
import type { ImportContext } from './context.js';

/** A 2D texture with one mip level, which Direct3D 11 or 12 has shared. Other members are ignored. */
export interface D3DTexture {
  /**
   * It stays the caller's. A number is the NT handle of a Direct3D 11 texture in this process. An `ExternalHandle` may be
   * a 'd3d11-texture', a 'd3d11-texture-kmt' or a 'd3d12-resource'.
   */
  readonly handle: number | bigint | ExternalHandle;
  /** Vulkan's name for the texture's `DXGI_FORMAT`. */
  readonly format: Format;
  /** In texels. */
  readonly width: number;
  /** In texels. */
  readonly height: number;
}

const TEXTURE_TYPES: readonly HandleType[] = ['d3d11-texture', 'd3d11-texture-kmt', 'd3d12-resource'];

export function importD3DTexture(context: ImportContext, value: unknown, options: unknown): DeviceImage {
  const { handle, format, width, height } = object(value, 'texture');
  const info = frameInfo(
    formats.parse(format, 'format'),
    uint32(width, 'width', 1),
    uint32(height, 'height', 1),
    readUsage(options, imageUsages),
  );
  const bare = inspectHandle(context.memory.device, readHandle(handle));
  const image = createVkImage(context.memory.device, { ...info, handleTypes: handleTypes.values[bare.type] });
  return bindToHandle(context, new DeviceImage(context.resources, image), bare, false);
}

function readHandle(handle: unknown): Pick<ExternalHandle, 'type' | 'value'> {
  if (!ExternalHandle.is(handle)) return { type: 'd3d11-texture', value: integer(handle, 'handle', 1, 0x7fffffff) };
  const { type } = handle;
  const known = TEXTURE_TYPES.find((each) => each === type);
  if (known === undefined) throw wrongType(`one of ${TEXTURE_TYPES.join(', ')}`, 'handle.type', type);
  return { type: known, value: handle.value };
}
