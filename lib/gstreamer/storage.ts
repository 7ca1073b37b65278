// The two places where GStreamer can find a published image's bytes: its own dma-bufs, or a copy in a memory file.
import { integer } from '../base/arguments.js';
import { disposedError } from '../base/errors.js';
import { closeAll, nativeHandles, systemError } from '../handles/native.js';
import { VkmemError, type DeviceImage, type DmaBuf } from '../index.js';
import { MODIFIER_LINEAR } from '../vk/drm.js';
import { handleTypes } from '../vk/generated/enums.js';
import type { NewBuffer, PlaneLayout } from './commands.js';
import { defaultLayout, planeSizes, type VideoInfo } from './formats.js';
import { HostPixels } from './system-memory.js';

export interface Storage extends Pick<NewBuffer, 'isDmaBuf' | 'memories'> {
  /** One for each memory. */
  readonly fds: readonly number[];
  readonly modifier: bigint;
  readonly planes: readonly PlaneLayout[];
  dispose(): void;
}

/** Undefined if the image cannot be exported as a dma-buf. */
export function dmaBufStorage(image: DeviceImage): Storage | undefined {
  const dmaBuf = exportDmaBuf(image);
  if (dmaBuf === undefined) return undefined;
  const fds = [...new Set(dmaBuf.planes.map(({ fd }) => fd))];
  const memories = fds.map((fd) => {
    const inside = dmaBuf.planes.filter((plane) => plane.fd === fd);
    const offset = Math.min(...inside.map((plane) => plane.offset));
    return { offset, size: Math.max(...inside.map((plane) => plane.offset + plane.size)) - offset };
  });
  const planes = dmaBuf.planes.map(({ fd, offset, stride }) => {
    const index = fds.indexOf(fd);
    const before = memories.slice(0, index).reduce((sum, { size }) => sum + size, 0);
    return { offset: before + offset - memories[index]!.offset, stride };
  });
  return { isDmaBuf: true, modifier: dmaBuf.modifier, fds, memories, planes, dispose: dmaBuf.dispose.bind(dmaBuf) };
}

function exportDmaBuf(image: DeviceImage): DmaBuf | undefined {
  if ((image.imageInfo.handleTypes & handleTypes.values['dma-buf']) === 0) return undefined;
  try {
    return image.exportDmaBuf();
  } catch (error) {
    // It is tiled, with no modifier to say how.
    if (error instanceof VkmemError && error.code === 'ERR_NOT_EXPORTABLE') return undefined;
    throw error;
  }
}

/** In GStreamer's default layout, so that it is read right with or without the video meta. */
export class FileStorage implements Storage {
  readonly isDmaBuf = false;
  readonly modifier = MODIFIER_LINEAR;
  readonly fds: number[];
  readonly memories: Storage['memories'];
  readonly planes: readonly PlaneLayout[];
  readonly #pixels: HostPixels;

  constructor(image: DeviceImage, info: VideoInfo) {
    const { planes, size } = defaultLayout(info);
    this.planes = planes;
    this.memories = [{ offset: 0, size }];
    this.#pixels = new HostPixels(image, planeSizes(info));
    const fd = nativeHandles().createMemoryFile(integer(size, 'the size of a frame in system memory', 1, 2 ** 31 - 1));
    if (fd < 0) throw systemError(fd, 'make a memory file for GStreamer');
    this.fds = [fd];
  }

  /** Copies the image's present contents. */
  update(): Promise<void> {
    return this.#pixels.writeTo(() => {
      const [fd] = this.fds;
      if (fd === undefined) throw disposedError('Publisher');
      return this.planes.map((plane) => ({ ...plane, fd }));
    });
  }

  dispose(): void {
    closeAll(this.fds.splice(0));
  }
}
