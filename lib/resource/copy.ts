// copyTo(): copies on the device, between buffers and images in any pairing.
import { integer, options, outOfRange, rangeError, uint32, wrongType } from '../base/arguments.js';
import { sizeWithin } from '../base/bytes.js';
import { throwIfViolated, wrongDeviceError } from '../base/errors.js';
import { readSyncOptions, SYNC_KEYS, type SyncOptions } from '../sync/options.js';
import { checkRules } from '../validate/check.js';
import { bufferRowRules, imagePairRules, overlapRules } from '../validate/rules/image/copy.js';
import type { Extent } from '../vk/aspects.js';
import { copySteps, rangeCopy, type Copy } from './copy-steps.js';
import { checkedParts, isImage, type Image } from './image/access.js';
import { pack, select, SUBRESOURCE_KEYS, type ImageSelection, type TexelOptions } from './image/selection.js';
import { overlaps } from './overlap.js';
import { DeviceResource } from './resource.js';
import { runTransfer } from './transfer.js';

/** One side of a copy. An image takes the members that choose its texels, and a buffer `offset`, `size` and `rowPitch`. */
export interface CopyRange extends TexelOptions {
  /** Where the bytes start in a buffer. Default: 0. */
  readonly offset?: number | bigint;
  /** How many bytes go from a buffer to a buffer. It belongs to the source. Default: all from `offset` on. */
  readonly size?: number | bigint;
}

/** What `copyTo` copies, and where it puts that. */
export interface CopyOptions extends SyncOptions {
  /** Default: all of a buffer, or the first level of an image's first layer. */
  readonly source?: CopyRange;
  /** Default: the same. A `region` here has the size of the source's, so it needs only `x` and `y`. */
  readonly target?: CopyRange;
}

const CALL = 'copyTo()';
const KEYS = ['source', 'target', ...SYNC_KEYS] as const;
const IMAGE_KEYS = [...SUBRESOURCE_KEYS, 'region'] as const;

export function copyTo(source: DeviceResource, target: unknown, value: unknown): Promise<void> {
  if (!DeviceResource.is(target)) throw wrongType('a DeviceBuffer or a DeviceImage', 'target', target);
  if (target.device !== source.device) throw wrongDeviceError('The target');
  const given = options(value, 'options', KEYS);
  const { source: from = {}, target: to = {} } = given;
  const sync = readSyncOptions(given);
  let copies: Copy[];
  if (isImage(source)) {
    copies = isImage(target) ? betweenImages(source, from, target, to) : withBuffer('read', source, from, target, to);
  } else {
    copies = isImage(target) ? withBuffer('write', target, to, source, from) : betweenBuffers(source, from, target, to);
  }
  for (const resource of [source, target]) resource.boundBlock();
  throwIfViolated(CALL, checkRules([overlapRules[`${source.kind} to ${target.kind}`]], overlaps(copies)));
  return runTransfer({ call: CALL, source, target, sync, steps: () => copySteps(copies) });
}

/** All of a resource into another that was created just like it. */
export function wholeCopies(source: DeviceResource, target: DeviceResource): Copy[] {
  return isImage(source) ? betweenImages(source, {}, target as Image, {}) : betweenBuffers(source, {}, target, {});
}

function betweenBuffers(source: DeviceResource, from: unknown, target: DeviceResource, to: unknown): Copy[] {
  const { offset = 0, size: wanted } = options(from, 'source', ['offset', 'size']);
  const { offset: targetOffset = 0 } = options(to, 'target', ['offset']);
  const start = integer(offset, 'source.offset', 0, source.size);
  const size = sizeWithin(source.size, start, wanted, 'source.size');
  const end = integer(targetOffset, 'target.offset', 0, target.size);
  if (size > target.size - end)
    throw outOfRange(
      `at most the ${target.size - end} bytes that the target has from offset ${end}`,
      'source.size',
      size,
    );
  return size === 0 ? [] : [rangeCopy(source, start, target, end, size)];
}

/** `direction` says what happens to the image. */
function withBuffer(
  direction: 'write' | 'read',
  image: Image,
  ofImage: unknown,
  buffer: DeviceResource,
  ofBuffer: unknown,
): Copy[] {
  const [imageSide, bufferSide] = direction === 'write' ? ['target', 'source'] : ['source', 'target'];
  const prefix = `${bufferSide}.`;
  const selection = select(image.imageInfo, options(ofImage, imageSide, IMAGE_KEYS), `${imageSide}.`);
  const { offset = 0, rowPitch: pitch } = options(ofBuffer, bufferSide, ['offset', 'rowPitch']);
  const start = integer(offset, `${prefix}offset`, 0, buffer.size);
  const rowPitch = pitch === undefined ? undefined : uint32(pitch, `${prefix}rowPitch`);
  const parts = checkedParts(CALL, image, direction, selection, { prefix, rowPitch });
  const { rows, span } = pack(parts, rowPitch, prefix);
  const room = { prefix, needed: span, available: buffer.size - start };
  throwIfViolated(CALL, checkRules([bufferRowRules[direction]], room));
  return parts.map((part, i) => {
    const texels = image.placeOf(part);
    const bytes = { holder: buffer, location: { ...rows[i]!, offset: start + rows[i]!.offset } };
    const [from, to] = direction === 'write' ? [bytes, texels] : [texels, bytes];
    return { aspect: part.aspect, blocks: part.blocks, from, to };
  });
}

function betweenImages(source: Image, ofSource: unknown, target: Image, ofTarget: unknown): Copy[] {
  const [from, to] = [{ ...options(ofSource, 'source', IMAGE_KEYS) }, { ...options(ofTarget, 'target', IMAGE_KEYS) }];
  const copy = (subresource: object) => {
    const read = select(source.imageInfo, { ...from, ...subresource }, 'source.');
    const written = select(target.imageInfo, { ...to, ...subresource }, 'target.', read.region);
    return betweenSelections(source, read, target, written);
  };
  const { mipLevels, arrayLayers } = source.imageInfo;
  const alike = target.imageInfo.mipLevels === mipLevels && target.imageInfo.arrayLayers === arrayLayers;
  const narrowed = [from, to].some(
    ({ mipLevel, arrayLayer, region }) => (mipLevel ?? arrayLayer ?? region) !== undefined,
  );
  if (narrowed || !alike) return copy({});
  return Array.from({ length: mipLevels * arrayLayers }, (_, i) =>
    copy({ mipLevel: i % mipLevels, arrayLayer: Math.floor(i / mipLevels) }),
  ).flat();
}

function betweenSelections(source: Image, read: ImageSelection, target: Image, written: ImageSelection): Copy[] {
  const sources = checkedParts(CALL, source, 'source', read);
  const targets = checkedParts(CALL, target, 'target', written);
  throwIfViolated(CALL, checkRules(imagePairRules, read, written));
  return sources.map((part, i) => {
    const other = targets[i]!;
    if (show(part.blocks) !== show(other.blocks)) {
      const [wanted, given] = i === 0 ? [read.region, written.region] : [part.blocks, other.blocks];
      throw rangeError(
        `${i === 0 ? 'The source' : `Plane ${i} of the source`} has ${show(wanted)} texels and the target ${show(given)}, ` +
          'but a copy does not scale; give the larger of them a region',
      );
    }
    return { aspect: part.aspect, blocks: part.blocks, from: source.placeOf(part), to: target.placeOf(other) };
  });
}

function show({ width, height, depth }: Extent): string {
  return `${width} x ${height}${depth > 1 ? ` x ${depth}` : ''}`;
}
