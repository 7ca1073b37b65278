import { isDeepStrictEqual } from 'node:util';
import { options, string, uint64, wrongType } from '../base/arguments.js';
import { disposedError, VkmemError } from '../base/errors.js';
import { DeviceImage, type FrameReady, type FrameResource } from '../index.js';
import type { SharedFrame } from '../stream/transport.js';
import { MODIFIER_LINEAR } from '../vk/drm.js';
import { videoFormatsOf, writeCaps } from './caps.js';
import { encodeBuffer, type Times } from './commands.js';
import { defaultLayout, type VideoFormat, type VideoInfo } from './formats.js';
import { dmaBufStorage, FileStorage, type Storage } from './storage.js';

/**
 * A publisher's frame, as a GStreamer buffer.
 *
 * GStreamer 1.26 registers its video meta only when an element first looks for one, and until then unixfdsrc drops the
 * meta of each buffer, whose rows are then read at the default stride. So a pipeline that has not yet finished with a
 * buffer, a "new" one, gets a copy in place of a linear dma-buf that has another layout.
 */
export class SentImage implements SharedFrame {
  readonly resource: DeviceImage;
  readonly #formats: readonly VideoFormat[];
  readonly #dmaBuf: Storage | undefined;
  readonly #needsMeta: boolean;
  readonly #expectsNewPipeline: () => boolean;
  readonly #disposal = new AbortController();
  #file: FileStorage | undefined;
  #contents!: { caps: string; times: Times; format: VideoFormat; copy: Storage | undefined };

  constructor(resource: FrameResource, expectsNewPipeline: () => boolean) {
    if (!(resource instanceof DeviceImage)) throw wrongType('a DeviceImage', 'the result of create()', resource);
    const slices = resource.imageInfo.arrayLayers * resource.extent.depth;
    if (slices > 1) {
      throw new VkmemError('ERR_UNSUPPORTED', `The image has ${slices} layers or slices, but a video frame has one`);
    }
    this.resource = resource;
    this.#expectsNewPipeline = expectsNewPipeline;
    this.#formats = videoFormatsOf(resource.format);
    const dmaBuf = (this.#dmaBuf = dmaBufStorage(resource));
    this.#needsMeta = dmaBuf?.modifier === MODIFIER_LINEAR && !hasDefaultLayout(dmaBuf, this.#info);
  }

  /** Of its present contents. */
  get caps(): string {
    return this.#contents.caps;
  }

  async prepare(message: unknown, ready: FrameReady | undefined): Promise<void> {
    const { caps: given, ...times } = readMessage(message);
    const modifier = this.#dmaBuf?.modifier ?? MODIFIER_LINEAR;
    const described = writeCaps(given, this.#formats, { ...this.resource.extent, modifier });
    // The protocol has no place for a semaphore.
    if (ready) await ready.semaphore.wait(ready.value, { signal: this.#disposal.signal });
    if (this.resource.disposed) throw disposedError("frame's resource");
    const copies = !this.#dmaBuf || (this.#needsMeta && this.#expectsNewPipeline());
    const copy = copies ? (this.#file ??= new FileStorage(this.resource, this.#info)) : undefined;
    await copy?.update();
    this.#contents = { ...described, times, copy };
  }

  /** The command that sends it, with its fds. Undefined if the pipeline is new, and joined too late for a copy. */
  encode(id: bigint, isNewPipeline: boolean): { bytes: Buffer; fds: readonly number[] } | undefined {
    const { times, format, copy } = this.#contents;
    const storage = this.#needsMeta && isNewPipeline ? copy : (this.#dmaBuf ?? copy);
    if (storage === undefined) return undefined;
    const { isDmaBuf, memories, planes, fds } = storage;
    const video = { ...this.resource.extent, format: format.code, planes };
    return { bytes: encodeBuffer({ id, times, isDmaBuf, memories, video }), fds };
  }

  [Symbol.dispose](): void {
    this.#disposal.abort(disposedError('Publisher'));
    this.#dmaBuf?.dispose();
    this.#file?.dispose();
    this.resource.dispose();
  }

  get #info(): VideoInfo {
    return { ...this.resource.extent, format: this.#formats[0]! };
  }
}

function hasDefaultLayout({ planes, memories }: Storage, info: VideoInfo): boolean {
  const usual = defaultLayout(info);
  return isDeepStrictEqual(planes, usual.planes) && memories.reduce((sum, { size }) => sum + size, 0) >= usual.size;
}

function readMessage(message: unknown = {}): Times & { caps: string } {
  const given = options(message, 'message', ['pts', 'dts', 'duration', 'caps']);
  const { pts = process.hrtime.bigint(), dts = null, duration = null, caps = '' } = given;
  const time = (value: unknown, name: string) => (value === null ? null : uint64(value, `message.${name}`));
  return {
    pts: time(pts, 'pts'),
    dts: time(dts, 'dts'),
    duration: time(duration, 'duration'),
    caps: string(caps, 'message.caps'),
  };
}
