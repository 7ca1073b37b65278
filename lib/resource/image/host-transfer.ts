// Moves texels between an image and the caller's bytes: directly if the host can find them, and otherwise staged.
import { outOfRange, typeError, uint32 } from '../../base/arguments.js';
import { newBytes, readBytes } from '../../base/bytes.js';
import { throwIfViolated } from '../../base/errors.js';
import type { Block } from '../../memory/block.js';
import type { Direction } from '../../memory/mapping.js';
import { STAGING_SIZE, type Staging } from '../../queue/staging.js';
import type { Step } from '../../queue/transfer-queue.js';
import type { SyncRequest } from '../../sync/synchronization.js';
import { checkRules } from '../../validate/check.js';
import { depthRangeRule } from '../../validate/rules/image/copy.js';
import { ASPECT, type Aspect, type Box } from '../../vk/aspects.js';
import { formats } from '../../vk/generated/enums.js';
import { offsetIn, packedRows, recordCopy, type Rows } from '../copy-commands.js';
import { readInto, readTarget, writeOffset, type Range } from '../range.js';
import { hostTransfer } from '../transfer.js';
import { checkedParts, type Image } from './access.js';
import { boxesOf, volumeOf } from './boxes.js';
import { pack, select, type Packing, type Part } from './selection.js';

/** An image whose rows the host may be able to find. */
export interface HostImage extends Image {
  /** Whether {@link rowsInMemory} may be asked now. */
  readonly hostCanFindTexels: boolean;
  /** Makes the image ready for the host, and says where the part starts in its block. */
  rowsInMemory(part: Part): { readonly block: Block; readonly rows: Rows };
}

/** `count` blocks of a part from the `first`, and where the part starts in the caller's bytes, which may be before them. */
interface Run {
  readonly part: Part;
  readonly rows: Rows;
  readonly first: number;
  readonly count: number;
}

export function writeImage(image: HostImage, range: Range, data: unknown): Promise<void> | undefined {
  const { parts, packing, exact } = plan(image, 'write', range);
  const bytes = readBytes(data, 'data');
  const runs = exact
    ? wholeRuns(parts, packing, bytes, 'data')
    : runsWithin(parts, packing, writeOffset(range, bytes, packing.size), bytes.length);
  if (parts[0]!.aspect.mask === ASPECT.depth && formats.nameOf(image.imageInfo.format)!.startsWith('d32'))
    checkDepths(runs, bytes);
  return transfer(image, 'write', runs, bytes, range.sync);
}

export async function readImage(image: HostImage, range: Range): Promise<Uint8Array> {
  const { parts, packing, exact } = plan(image, 'read', range);
  const [offset, bytes] = exact
    ? [0, range.into === undefined ? newBytes(packing.size) : readInto(range.into)]
    : readTarget(range, packing.size);
  const runs = exact ? wholeRuns(parts, packing, bytes, 'into') : runsWithin(parts, packing, offset, bytes.length);
  await transfer(image, 'read', runs, bytes, range.sync);
  return bytes;
}

/** With a region or a row pitch the bytes are exactly its rows. Without, they are any range of the packed texels. */
function plan(image: Image, direction: Direction, range: Range): { parts: Part[]; packing: Packing; exact: boolean } {
  const exact = range.region !== undefined || range.rowPitch !== undefined;
  if (exact && (range.offset !== undefined || range.size !== undefined))
    throw typeError('offset and size count tightly packed bytes, so they cannot go with region or rowPitch');
  const rowPitch = range.rowPitch === undefined ? undefined : uint32(range.rowPitch, 'rowPitch');
  const selection = select(image.imageInfo, range);
  const parts = checkedParts(`${direction}()`, image, direction, selection, { prefix: '', rowPitch });
  return { parts, packing: pack(parts, rowPitch), exact };
}

/** The padding after the last row may be there or not. */
function wholeRuns(parts: readonly Part[], { rows, span, size }: Packing, { length }: Uint8Array, name: string): Run[] {
  if (length < span || length > size) {
    const { width, height, depth } = parts[0]!.blocks;
    const shape = `${height * depth} rows of ${width * parts[0]!.aspect.blockSize} bytes${parts.length > 1 ? ', and the other planes' : ''}`;
    throw outOfRange(`${span === size ? size : `${span} to ${size}`} bytes (${shape})`, name, length);
  }
  return parts.map((part, i) => ({ part, rows: rows[i]!, first: 0, count: volumeOf(part.blocks) }));
}

function runsWithin(parts: readonly Part[], packing: Packing, offset: number, length: number): Run[] {
  return parts.map((part, i) => {
    const { blockSize } = part.aspect;
    const rows = packing.rows[i]!;
    const within = (byte: number) => Math.min(Math.max((byte - rows.offset) / blockSize, 0), volumeOf(part.blocks));
    const [first, end] = [within(offset), within(offset + length)];
    if (!Number.isInteger(first)) throw outOfRange(`a multiple of the texel size, ${blockSize}`, 'offset', offset);
    if (!Number.isInteger(end)) throw outOfRange(`whole texels of ${blockSize} bytes`, 'the number of bytes', length);
    return { part, rows: { ...rows, offset: rows.offset - offset }, first, count: end - first };
  });
}

function checkDepths(runs: readonly Run[], bytes: Uint8Array): void {
  const [{ part, rows, first, count }] = runs as [Run];
  for (const row of boxesOf(part.blocks, first, count, part.blocks.width)) {
    const start = offsetIn(rows, part.aspect, row);
    // A copy, because the caller's bytes need not be aligned.
    const depths = new Float32Array(bytes.slice(start, start + 4 * row.width).buffer);
    throwIfViolated('write()', checkRules([depthRangeRule], depths));
  }
}

function transfer(
  image: HostImage,
  direction: Direction,
  runs: readonly Run[],
  bytes: Uint8Array,
  sync?: SyncRequest,
): Promise<void> | undefined {
  const direct = () => {
    if (direction === 'write') image.markModified();
    for (const { part, rows: inArray, first, count } of runs) {
      const { block, rows } = image.rowsInMemory(part);
      for (const box of boxesOf(part.blocks, first, count, part.blocks.width * part.blocks.height))
        copyRows(direction, block, rows, bytes, inArray, part.aspect, box);
    }
  };
  const steps = () => stagedSteps(image, direction, runs, bytes);
  return hostTransfer(image, direction, bytes, sync, { direct: image.hostCanFindTexels ? direct : undefined, steps });
}

function* stagedSteps(image: Image, direction: Direction, runs: readonly Run[], bytes: Uint8Array): Generator<Step> {
  const { native } = image.device;
  for (const { part, rows: inArray, first, count } of runs) {
    const { aspect } = part;
    const { holder, location } = image.placeOf(part);
    for (const box of boxesOf(part.blocks, first, count, Math.floor(STAGING_SIZE / aspect.blockSize))) {
      const packed = packedRows(aspect, box);
      const record = (slot: number, staging: () => Staging) => {
        const { id, block } = staging();
        const ends = [
          { id, location: packed },
          { id: holder.id, location },
        ] as const;
        const [from, to] = direction === 'write' ? ends : [ends[1], ends[0]];
        if (direction === 'write') copyRows('write', block, packed, bytes, inArray, aspect, box);
        holder.recordUse(slot, () => recordCopy(native, slot, aspect, from, to, box));
      };
      const finish = (staging: () => Staging) => {
        if (direction === 'read') copyRows('read', staging().block, packed, bytes, inArray, aspect, box);
      };
      yield { record, submitted: () => holder.markSubmitted(), finish };
    }
  }
}

/** Copies a box whose rows are evenly spaced at both ends, from one slice to the next too. */
function copyRows(
  direction: Direction,
  block: Block,
  inMemory: Rows,
  bytes: Uint8Array,
  inArray: Rows,
  aspect: Aspect,
  box: Box,
): void {
  block.mapping.copyRows(direction, offsetIn(inMemory, aspect, box), bytes.subarray(offsetIn(inArray, aspect, box)), {
    size: box.width * aspect.blockSize,
    count: box.height * box.depth,
    memoryPitch: inMemory.rowPitch,
    arrayPitch: inArray.rowPitch,
  });
}
