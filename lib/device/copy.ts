// What writing and reading have in common for buffers and images.
import { VkmemError } from '../base/errors.js';
import { bufferUsages, memoryProperties } from '../vk/generated/enums.js';
import type { Block } from './block.js';
import type { DeviceResource } from './resource.js';
import type { Staging } from './staging.js';
import type { Step } from './transfers.js';

export type Direction = 'write' | 'read';

/** A stretch of the caller's bytes that fits a staging buffer, and the commands that move it. */
export interface Piece {
  readonly start: number;
  readonly size: number;
  record(block: Block, lane: number, staging: number): void;
  readonly submitted?: () => void;
}

/** Images have these two at the same bits. */
const NEEDED_USAGE = { write: 'transfer-dst', read: 'transfer-src' } as const;

export function notTransferable(resource: DeviceResource, direction: Direction, reason: string): VkmemError {
  return new VkmemError('ERR_NOT_TRANSFERABLE', `Cannot ${direction} this ${resource.info.kind}: ${reason}`);
}

export function copiesDirectly(block: Block): boolean {
  return block.mappable && !block.context.forceStaging;
}

/** Moves `bytes` through the staging buffers, after the transfers that were asked for before. */
export function stage(
  resource: DeviceResource,
  direction: Direction,
  bytes: Uint8Array,
  pieces: Iterable<Piece>,
): Promise<void> {
  const { transfers } = resource.context;
  const usage = NEEDED_USAGE[direction];
  if ((resource.info.usage & bufferUsages.values[usage]) === 0) {
    throw notTransferable(
      resource,
      direction,
      `it has to be staged, which needs '${usage}' in its usage; add that, or use an Allocator`,
    );
  }
  if ((resource.boundBlock().propertyFlags & memoryProperties.values.protected) !== 0) {
    throw notTransferable(resource, direction, 'its memory is protected from the host');
  }

  const { length } = bytes;
  const check = () => {
    resource.boundBlock();
    if (bytes.length !== length)
      throw new TypeError(`The array was detached or shrunk while ${direction}() was using it`);
  };
  return transfers.enqueue(() => {
    check();
    // Only now: defragmenting may have moved the resource meanwhile.
    const block = resource.boundBlock();
    // Every instance in a device group gets a write, and one answers a read.
    const deviceMask = direction === 'write' ? block.deviceMask : (block.deviceMask & -block.deviceMask) >>> 0;
    return transfers.run({
      touches: [resource, block],
      deviceMask,
      check,
      steps: steps(block, direction, bytes, pieces),
    });
  });
}

function* steps(block: Block, direction: Direction, bytes: Uint8Array, pieces: Iterable<Piece>): Generator<Step> {
  for (const piece of pieces) {
    const part = () => bytes.subarray(piece.start, piece.start + piece.size);
    const record = (lane: number, staging: () => Staging) => {
      if (direction === 'write') staging().block.copy('write', 0, part());
      piece.record(block, lane, staging().id);
    };
    const finish = (staging: () => Staging) => {
      if (direction === 'read') staging().block.copy('read', 0, part());
    };
    yield { record, submitted: piece.submitted, finish };
  }
}
