// Frames in system memory lie in memory files. The kernel copies between those and an image's own mapping, so a linear
// image that the host can map takes one copy. Any other takes a second, through write() or read().
import { readSync, writeSync } from 'node:fs';
import { VkmemError, type DeviceImage } from '../index.js';
import type { PlaneLayout } from './commands.js';
import { packPlanes, type PlaneSize } from './formats.js';

export interface FilePlane extends PlaneLayout {
  readonly fd: number;
}

type FileCall = (fd: number, bytes: Uint8Array, start: number, length: number, position: number) => number;

/** One image's bytes, as the host can reach them. */
export class HostPixels {
  readonly #image: DeviceImage;
  readonly #sizes: readonly PlaneSize[];
  readonly #planes: readonly PlaneLayout[];
  /** Undefined if the image is mapped. */
  readonly #copy: Uint8Array | undefined;

  constructor(image: DeviceImage, sizes: readonly PlaneSize[]) {
    const mapped = mappedPlanes(image, sizes.length);
    const packed = packPlanes(sizes, 1);
    this.#image = image;
    this.#sizes = sizes;
    this.#planes = mapped ?? packed.planes;
    this.#copy = mapped ? undefined : new Uint8Array(packed.size);
  }

  async readFrom(files: readonly FilePlane[]): Promise<void> {
    this.#transfer(readSync, files);
    if (this.#copy) await this.#image.write(this.#copy);
    else this.#image.flush();
  }

  /** `files` is called after the last wait, so that no fd can have been closed since. */
  async writeTo(files: () => readonly FilePlane[]): Promise<void> {
    if (this.#copy) await this.#image.read({ into: this.#copy });
    // Like read(), this waits for a device that is still writing to the image's dma-buf.
    const access = this.#copy ? undefined : await this.#image.beginHostAccess();
    try {
      this.#transfer(writeSync, files());
    } finally {
      access?.dispose();
    }
  }

  #transfer(call: FileCall, files: readonly FilePlane[]): void {
    const bytes = this.#copy ?? new Uint8Array(this.#image.map());
    files.forEach(({ fd, offset: position, stride: fileStride }, plane) => {
      const { offset, stride } = this.#planes[plane]!;
      const { rows, rowSize } = this.#sizes[plane]!;
      const [calls, length] = stride === fileStride ? [1, (rows - 1) * stride + rowSize] : [rows, rowSize];
      for (let row = 0; row < calls; row++) {
        transferAll(call, fd, bytes.subarray(offset + row * stride), length, position + row * fileStride);
      }
    });
  }
}

function mappedPlanes(image: DeviceImage, count: number): PlaneLayout[] | undefined {
  if (!image.mappable) return undefined;
  try {
    const planes = Array.from({ length: count }, (_, plane) => image.subresourceLayout({ plane }));
    image.map();
    return planes.map(({ offset, rowPitch }) => ({ offset, stride: rowPitch }));
  } catch (error) {
    // The image is not linear, or the runtime forbids mapping.
    if (error instanceof VkmemError && ['ERR_NOT_TRANSFERABLE', 'ERR_UNSUPPORTED'].includes(error.code))
      return undefined;
    throw error;
  }
}

function transferAll(call: FileCall, fd: number, bytes: Uint8Array, length: number, position: number): void {
  for (let done = 0, count; done < length; done += count) {
    try {
      count = call(fd, bytes, done, length - done, position + done);
    } catch (cause) {
      throw new VkmemError('ERR_SYSTEM', `Cannot copy a frame's memory file (${(cause as Error).message})`, { cause });
    }
    if (count === 0)
      throw new VkmemError('ERR_PROTOCOL', 'The peer has shrunk the memory of a frame while it was read');
  }
}
