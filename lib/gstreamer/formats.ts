import { aspectsOf, rowsOf } from '../vk/aspects.js';
import { formatOfFourcc } from '../vk/drm.js';
import { formats } from '../vk/generated/enums.js';
import type { PlaneLayout } from './commands.js';

export interface VideoFormat {
  /** As caps spell it. */
  readonly name: string;
  /** Its number in `GstVideoFormat`. */
  readonly code: number;
  readonly fourcc: string;
}

export const VIDEO_FORMATS: readonly VideoFormat[] = [
  { name: 'BGRA', code: 12, fourcc: 'AR24' },
  { name: 'BGRx', code: 8, fourcc: 'XR24' },
  { name: 'RGBA', code: 11, fourcc: 'AB24' },
  { name: 'RGBx', code: 7, fourcc: 'XB24' },
  { name: 'ABGR', code: 14, fourcc: 'RA24' },
  { name: 'xBGR', code: 10, fourcc: 'RX24' },
  { name: 'ARGB', code: 13, fourcc: 'BA24' },
  { name: 'xRGB', code: 9, fourcc: 'BX24' },
  { name: 'BGR', code: 16, fourcc: 'RG24' },
  { name: 'RGB', code: 15, fourcc: 'BG24' },
  { name: 'BGR10A2_LE', code: 85, fourcc: 'AR30' },
  { name: 'RGB10A2_LE', code: 86, fourcc: 'AB30' },
  { name: 'GRAY8', code: 25, fourcc: 'R8  ' },
  { name: 'GRAY16_LE', code: 27, fourcc: 'R16 ' },
  { name: 'NV12', code: 23, fourcc: 'NV12' },
  { name: 'NV16', code: 51, fourcc: 'NV16' },
  { name: 'P010_10LE', code: 62, fourcc: 'P010' },
  { name: 'I420', code: 2, fourcc: 'YU12' },
  { name: 'YUY2', code: 4, fourcc: 'YUYV' },
  { name: 'UYVY', code: 5, fourcc: 'UYVY' },
];

export const FORMAT_NAMES = VIDEO_FORMATS.map(({ name }) => name).join(', ');

/** A frame's format and size. */
export interface VideoInfo {
  readonly format: VideoFormat;
  readonly width: number;
  readonly height: number;
}

export interface PlaneSize {
  readonly rows: number;
  /** In bytes, with no padding. */
  readonly rowSize: number;
}

export function planeSizes({ format, width, height }: VideoInfo): PlaneSize[] {
  return aspectsOf(formats.values[formatOfFourcc(format.fourcc)]).map((aspect) => rowsOf(aspect, { width, height }));
}

/** The planes one after another, with each row rounded up to a multiple of `alignment`. */
export function packPlanes(sizes: readonly PlaneSize[], alignment: number): { planes: PlaneLayout[]; size: number } {
  let size = 0;
  const planes = sizes.map(({ rows, rowSize }) => {
    const plane = { offset: size, stride: Math.ceil(rowSize / alignment) * alignment };
    size += rows * plane.stride;
    return plane;
  });
  return { planes, size };
}

/** What GStreamer assumes of a buffer with no video meta, in each of these formats. */
export function defaultLayout(info: VideoInfo): { planes: PlaneLayout[]; size: number } {
  return packPlanes(planeSizes(info), 4);
}
