// A frame as Wayland, EGL, V4L2, VA-API and GStreamer pass one.
import type { ExportedMemory } from '../../handles/exported-memory.js';
import { MODIFIER_LINEAR } from '../../vk/drm.js';
import { modifierOf, planeEnd, type DrmImageInfo } from './planes.js';

/** One plane of a {@link DmaBuf}. */
export interface DmaBufPlane {
  /** Lent until the `DmaBuf` is disposed: do not close it. Planes in one dma-buf have the same number. */
  readonly fd: number;
  /** Where the plane starts in that dma-buf, in bytes. */
  readonly offset: number;
  /** In bytes, from one row to the next. */
  readonly stride: number;
  /** The bytes that the plane takes. */
  readonly size: number;
}

/** What another program needs to import an image, from `exportDmaBuf()`. It owns its fds, which outlive the image. */
export class DmaBuf implements Disposable {
  /** The four characters that `drm_fourcc.h` has for its format. */
  readonly fourcc: string;
  /** In texels. */
  readonly width: number;
  /** In texels. */
  readonly height: number;
  /** Its DRM format modifier. 0n is LINEAR. */
  readonly modifier: bigint;
  /** Those of the format, and then any that the modifier adds. */
  readonly planes: readonly DmaBufPlane[];
  readonly #exported: ExportedMemory;

  /** @internal Takes over `exported`. `ranges` are what the image has of each of its dma-bufs. */
  constructor(exported: ExportedMemory, info: DrmImageInfo, ranges: readonly { offset: number; size: number }[]) {
    const handles = [exported.handle, ...(exported.otherHandles ?? [])];
    const { fourcc, planes } = info.drm;
    this.#exported = exported;
    this.fourcc = fourcc;
    this.width = info.extent.width;
    this.height = info.extent.height;
    this.modifier = modifierOf(info);
    this.planes = planes.map(({ handle, offset, stride }, i) => {
      const range = ranges[handle]!;
      // A driver's own sizes are not to be had for every image, so a tiled plane reaches as far as the next one.
      const ends =
        this.modifier === MODIFIER_LINEAR
          ? [planeEnd(info, i).padded]
          : planes.filter((next) => next.handle === handle && next.offset > offset).map((next) => next.offset);
      const size = Math.min(range.size, ...ends) - offset;
      return { fd: handles[handle]!.value, offset: range.offset + offset, stride, size };
    });
  }

  /** True once its fds are closed. */
  get disposed(): boolean {
    return this.#exported.disposed;
  }

  /** Closes its fds. What other programs have imported from them stays valid. */
  dispose(): void {
    this.#exported.dispose();
  }

  /** The same as `dispose()`. */
  [Symbol.dispose](): void {
    this.dispose();
  }
}
