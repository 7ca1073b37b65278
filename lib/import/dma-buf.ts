// Reads a frame as another program describes it: a fourcc, a modifier, and an fd, offset and stride for each plane.
import { array, integer, object, outOfRange, uint32, wrongType } from '../base/arguments.js';
import { disposedError } from '../base/errors.js';
import { DMA_BUF } from '../chain/handle-types.js';
import { ExternalHandle } from '../handles/external-handle.js';
import { requireFourcc } from '../resource/image/create.js';
import { DmaBuf } from '../resource/image/dma-buf.js';
import type { DeviceImage } from '../resource/image/image.js';
import { frameInfo, readModifier } from '../resource/image/info.js';
import { formatOfFourcc, MAX_PLANES, MODIFIER_TILING, modifierToHex, readFourcc } from '../vk/drm.js';
import { formats, imageUsages, type Format } from '../vk/generated/enums.js';
import { inspectHandle, readUsage, type BareHandle } from './bare-handle.js';
import type { ImportContext } from './context.js';
import { importPlanes } from './planes.js';

/** A frame in one or more dma-bufs, as Wayland, EGL, V4L2, VA-API and GStreamer describe one. Other members are ignored. */
export interface ImportableDmaBuf {
  /** Its format in `drm_fourcc.h`: four characters such as 'NV12', or the number. */
  readonly fourcc?: string | number;
  /** In place of `fourcc`, or beside it to make the image sRGB. */
  readonly format?: Format;
  /** In texels. */
  readonly width: number;
  /** In texels. */
  readonly height: number;
  /** Its DRM format modifier. 0n is LINEAR: rows of texels, one after another. */
  readonly modifier: bigint | number;
  /** Those of the format, and then any that the modifier adds. */
  readonly planes: readonly {
    /** It stays the caller's, and may be closed at once. */
    readonly fd: number | ExternalHandle;
    /** Where the plane starts in that dma-buf, in bytes. */
    readonly offset: number | bigint;
    /** In bytes, from one row to the next. */
    readonly stride: number;
  }[];
}

export function importDmaBuf(context: ImportContext, value: unknown, options: unknown): DeviceImage {
  const { fourcc: code, format: name, width, height, modifier: layout, planes: list } = object(value, 'dmaBuf');
  const named = name === undefined ? undefined : formats.parse(name, 'format');
  const fourcc = code === undefined && named !== undefined ? requireFourcc(named) : readFourcc(code, 'fourcc');
  const format = named ?? formats.values[formatOfFourcc(fourcc)];
  const info = frameInfo(
    format,
    uint32(width, 'width', 1),
    uint32(height, 'height', 1),
    readUsage(options, imageUsages),
  );
  const modifier = modifierToHex(readModifier(layout, 'modifier'));
  const given = readPlanes(list);
  if (value instanceof DmaBuf && value.disposed) throw disposedError('DmaBuf');

  // Most producers give each plane an fd of its own, although all of them open one dma-buf.
  const handles: BareHandle[] = [];
  const planes = given.map(({ fd, offset, stride }) => {
    const bare = inspectHandle(context.memory.device, typeof fd === 'number' ? { type: 'dma-buf', value: fd } : fd);
    const known = handles.findIndex(({ payload }) => payload.identity === bare.payload.identity);
    return { handle: known < 0 ? handles.push(bare) - 1 : known, offset, stride };
  });
  const described = { ...info, tiling: MODIFIER_TILING, handleTypes: DMA_BUF, drm: { fourcc, modifier, planes } };
  return importPlanes(context, 'importDmaBuf()', described, handles, true);
}

function readPlanes(value: unknown): { fd: number | ExternalHandle; offset: number; stride: number }[] {
  const list = array(value, 'planes');
  const { length } = list;
  if (length < 1 || length > MAX_PLANES) throw outOfRange(`1 to ${MAX_PLANES} planes`, 'planes.length', length);
  return Array.from({ length }, (_, i) => {
    const name = `planes[${i}]`;
    const { fd, offset, stride } = object(list[i], name);
    const isDmaBuf = ExternalHandle.is(fd) && fd.type === 'dma-buf';
    if (!isDmaBuf && typeof fd !== 'number')
      throw wrongType("a number or a 'dma-buf' ExternalHandle", `${name}.fd`, fd);
    return {
      fd: isDmaBuf ? fd : integer(fd, `${name}.fd`, 0, 0x7fffffff),
      offset: integer(offset, `${name}.offset`),
      stride: uint32(stride, `${name}.stride`),
    };
  });
}
