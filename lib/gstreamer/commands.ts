// What unixfdsink and unixfdsrc say to each other. A command is its type and its size, 32 bits each, and that many
// bytes. Integers have the host's byte order, which is little-endian wherever vkmem runs.
import { VkmemError } from '../base/errors.js';
import { MAX_PLANES } from '../vk/drm.js';

export const COMMAND = { newBuffer: 0, releaseBuffer: 1, caps: 2, endOfStream: 3 } as const;
export const HEADER_SIZE = 8;
/** The protocol sets no limit. A video frame's command has about 200 bytes. */
const MAX_PAYLOAD_SIZE = 1024 * 1024;

/** Where the members of a new buffer start. Its memories follow them, and then its metas. */
const BUFFER = { id: 0, pts: 8, dts: 16, duration: 24, offset: 32, offsetEnd: 40, type: 52, memories: 53, metas: 54 };
const BUFFER_SIZE = 56;
const MEMORY_SIZE = 16;
const MEMORY_TYPE = { system: 0, dmaBuf: 1 };
const NO_TIME = 2n ** 64n - 1n;

/** A meta starts with its own size and the length of its name. A zero byte and a version follow the name. */
const META_NAME = 8;
const VIDEO_META = 'GstVideoMeta';
const VIDEO_META_START = META_NAME + VIDEO_META.length + 2;
/** Offsets of 64 bits and strides of 32 follow, and then an alignment, which the strides make needless. */
const VIDEO = { format: 4, width: 8, height: 12, planeCount: 16, planes: 20 };

/** Nanoseconds on the system's monotonic clock. */
export interface Times {
  readonly pts: bigint | null;
  readonly dts: bigint | null;
  readonly duration: bigint | null;
}

export interface PlaneLayout {
  readonly offset: number;
  readonly stride: number;
}

export interface VideoMeta {
  /** `GstVideoFormat`. */
  readonly format: number;
  readonly width: number;
  readonly height: number;
  /** The offsets count through the buffer's memories as if they were one. */
  readonly planes: readonly PlaneLayout[];
}

export interface NewBuffer {
  readonly id: bigint;
  readonly times: Times;
  readonly isDmaBuf: boolean;
  /** Each is a range of one of the command's fds. */
  readonly memories: readonly { readonly offset: number; readonly size: number }[];
  readonly video: VideoMeta | undefined;
}

export function unixFdError(problem: string): VkmemError {
  return new VkmemError('ERR_PROTOCOL', `The peer sent ${problem}; it must be GStreamer's unixfdsink or unixfdsrc`);
}

/** The size of the whole command that starts `bytes`, which holds at least its header. */
export function commandSize(bytes: Buffer): number {
  const size = bytes.readUInt32LE(4);
  if (size > MAX_PAYLOAD_SIZE) throw unixFdError(`a command of ${size} bytes, but the limit is ${MAX_PAYLOAD_SIZE}`);
  return HEADER_SIZE + size;
}

export function encodeCommand(type: number, ...payload: Buffer[]): Buffer {
  const command = Buffer.concat([Buffer.alloc(HEADER_SIZE), ...payload]);
  command.writeUInt32LE(type, 0);
  command.writeUInt32LE(command.length - HEADER_SIZE, 4);
  return command;
}

export function encodeCaps(caps: string): Buffer {
  return encodeCommand(COMMAND.caps, Buffer.from(`${caps}\0`));
}

export function decodeCaps(payload: Buffer): string {
  if (payload.at(-1) !== 0) throw unixFdError('caps that do not end with a zero byte');
  return payload.toString('utf8', 0, payload.length - 1);
}

export function encodeRelease(id: bigint): Buffer {
  const payload = Buffer.alloc(8);
  payload.writeBigUInt64LE(id);
  return encodeCommand(COMMAND.releaseBuffer, payload);
}

export function decodeRelease(payload: Buffer): bigint {
  need(payload, 8, 'the release of a buffer');
  return payload.readBigUInt64LE();
}

/** The id is the frame's number too, which is what the offset of a video buffer means. */
export function encodeBuffer({ id, times, isDmaBuf, memories, video }: NewBuffer): Buffer {
  const payload = Buffer.alloc(BUFFER_SIZE + MEMORY_SIZE * memories.length);
  payload.writeBigUInt64LE(id, BUFFER.id);
  for (const name of ['pts', 'dts', 'duration'] as const)
    payload.writeBigUInt64LE(times[name] ?? NO_TIME, BUFFER[name]);
  payload.writeBigUInt64LE(id, BUFFER.offset);
  payload.writeBigUInt64LE(id + 1n, BUFFER.offsetEnd);
  payload[BUFFER.type] = isDmaBuf ? MEMORY_TYPE.dmaBuf : MEMORY_TYPE.system;
  payload[BUFFER.memories] = memories.length;
  const metas = video ? [encodeVideoMeta(video)] : [];
  payload.writeUInt16LE(metas.length, BUFFER.metas);
  memories.forEach(({ offset, size }, i) => {
    payload.writeBigUInt64LE(BigInt(size), BUFFER_SIZE + MEMORY_SIZE * i);
    payload.writeBigUInt64LE(BigInt(offset), BUFFER_SIZE + MEMORY_SIZE * i + 8);
  });
  return encodeCommand(COMMAND.newBuffer, payload, ...metas);
}

export function decodeBuffer(payload: Buffer): NewBuffer {
  need(payload, BUFFER_SIZE, 'a buffer');
  const type = payload[BUFFER.type]!;
  if (type > MEMORY_TYPE.dmaBuf) throw unixFdError(`a buffer whose memory has the unknown type ${type}`);
  const count = payload[BUFFER.memories]!;
  need(payload, BUFFER_SIZE + MEMORY_SIZE * count, `a buffer of ${count} memories`);
  const time = (at: number) => (payload.readBigUInt64LE(at) === NO_TIME ? null : payload.readBigUInt64LE(at));
  return {
    id: payload.readBigUInt64LE(BUFFER.id),
    times: { pts: time(BUFFER.pts), dts: time(BUFFER.dts), duration: time(BUFFER.duration) },
    isDmaBuf: type === MEMORY_TYPE.dmaBuf,
    memories: Array.from({ length: count }, (_, i) => ({
      size: readSize(payload, BUFFER_SIZE + MEMORY_SIZE * i),
      offset: readSize(payload, BUFFER_SIZE + MEMORY_SIZE * i + 8),
    })),
    video: findVideoMeta(payload.subarray(BUFFER_SIZE + MEMORY_SIZE * count), payload.readUInt16LE(BUFFER.metas)),
  };
}

function encodeVideoMeta({ format, width, height, planes }: VideoMeta): Buffer {
  const alignmentSize = 4 * (4 + planes.length);
  const meta = Buffer.alloc(VIDEO_META_START + VIDEO.planes + 12 * planes.length + alignmentSize);
  meta.writeUInt32LE(meta.length, 0);
  meta.writeUInt32LE(VIDEO_META.length, 4);
  meta.write(VIDEO_META, META_NAME);
  const body = meta.subarray(VIDEO_META_START);
  body.writeUInt32LE(format, VIDEO.format);
  body.writeUInt32LE(width, VIDEO.width);
  body.writeUInt32LE(height, VIDEO.height);
  body.writeUInt32LE(planes.length, VIDEO.planeCount);
  planes.forEach(({ offset, stride }, i) => {
    body.writeBigUInt64LE(BigInt(offset), VIDEO.planes + 8 * i);
    body.writeInt32LE(stride, VIDEO.planes + 8 * planes.length + 4 * i);
  });
  return meta;
}

function findVideoMeta(metas: Buffer, count: number): VideoMeta | undefined {
  for (let rest = metas, i = 0; i < count; i++) {
    need(rest, META_NAME, 'a meta');
    const size = rest.readUInt32LE(0);
    const nameEnd = META_NAME + rest.readUInt32LE(4);
    need(rest, size, 'a meta');
    const meta = rest.subarray(0, size);
    need(meta, nameEnd + 2, 'a meta');
    if (meta.toString('latin1', META_NAME, nameEnd) === VIDEO_META) return decodeVideoMeta(meta);
    rest = rest.subarray(size);
  }
  return undefined;
}

function decodeVideoMeta(meta: Buffer): VideoMeta {
  const version = meta[VIDEO_META_START - 1]!;
  // To pass over it, as GStreamer would, is to read the rows at the wrong strides.
  if (version !== 0) {
    throw new VkmemError(
      'ERR_UNKNOWN_VERSION',
      `GStreamer sent version ${version} of its video meta, but this release reads version 0; update vkmem`,
    );
  }
  const body = meta.subarray(VIDEO_META_START);
  need(body, VIDEO.planes, 'a video meta');
  const count = body.readUInt32LE(VIDEO.planeCount);
  if (count > MAX_PLANES) throw unixFdError(`a video meta of ${count} planes`);
  need(body, VIDEO.planes + 12 * count, `a video meta of ${count} planes`);
  return {
    format: body.readUInt32LE(VIDEO.format),
    width: body.readUInt32LE(VIDEO.width),
    height: body.readUInt32LE(VIDEO.height),
    planes: Array.from({ length: count }, (_, i) => ({
      offset: readSize(body, VIDEO.planes + 8 * i),
      stride: body.readInt32LE(VIDEO.planes + 8 * count + 4 * i),
    })),
  };
}

/** Below 2^48, so that sums of a few stay exact. */
function readSize(bytes: Buffer, at: number): number {
  if (bytes.readUInt16LE(at + 6) !== 0) throw unixFdError(`a size or an offset of ${bytes.readBigUInt64LE(at)}`);
  return bytes.readUIntLE(at, 6);
}

function need(bytes: Buffer, size: number, what: string): void {
  if (bytes.length < size) throw unixFdError(`${what} in ${bytes.length} bytes, where it takes ${size}`);
}
