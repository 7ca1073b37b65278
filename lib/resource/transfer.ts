// What writing and reading have in common for buffers and images.
import { lowestBit } from '../base/bits.js';
import { VkmemError } from '../base/errors.js';
import type { Block } from '../memory/block.js';
import type { Direction } from '../memory/mapping.js';
import type { Staging } from '../queue/staging.js';
import type { Step } from '../queue/transfer-queue.js';
import { bufferUsages, memoryProperties } from '../vk/generated/enums.js';
import type { DeviceResource } from './resource.js';

/** A stretch of the caller's bytes that fits a staging buffer, and the commands that move it. */
export interface Piece {
  readonly start: number;
  readonly size: number;
  record(block: Block, slot: number, staging: number): void;
  readonly submitted?: () => void;
}

/** Images have these two at the same bits. */
const NEEDED_USAGE = { write: 'transfer-dst', read: 'transfer-src' } as const;

/** The host reads uncached memory, across the bus above all, hundreds of times more slowly than the queue does. */
const LONGEST_UNCACHED_READ = 64 * 1024;

export function notTransferable(resource: DeviceResource, direction: Direction, reason: string): VkmemError {
  return new VkmemError('ERR_NOT_TRANSFERABLE', `Cannot ${direction} this ${resource.info.kind}: ${reason}`);
}

/** The two ways to move some bytes. */
interface Routes {
  /** For memory that the host can see; undefined if it could not find the bytes there. */
  readonly direct: ((block: Block) => void) | undefined;
  pieces(): Iterable<Piece>;
}

/** How many transfers of each resource are waiting for the queue. A direct copy must not overtake them. */
const queued = new WeakMap<DeviceResource, number>();

/** Moves `bytes` at once if it can, and otherwise after the transfers that were asked for before. */
export async function copy(
  resource: DeviceResource,
  direction: Direction,
  bytes: Uint8Array,
  routes: Routes,
): Promise<void> {
  const block = resource.boundBlock();
  const { queue } = resource.context;
  const direct = prefersStaging(resource, block, direction, bytes.length) ? undefined : routes.direct;
  const waiting = queued.get(resource) ?? 0;
  if (direct === undefined) {
    checkStageable(resource, block, direction);
  } else if (waiting === 0) {
    direct(block);
    return;
  }

  const { length } = bytes;
  const check = () => {
    resource.boundBlock();
    if (bytes.length !== length)
      throw new TypeError(`The array was detached or shrunk while ${direction}() was using it`);
  };
  queued.set(resource, waiting + 1);
  await queue.enqueue(async () => {
    try {
      check();
      // Asked again, because defragmenting may have moved the resource meanwhile.
      const current = resource.boundBlock();
      if (direct !== undefined) return direct(current);
      // Every instance in a device group gets a write, and one answers a read.
      const deviceMask = direction === 'write' ? current.deviceMask : lowestBit(current.deviceMask);
      await queue.run({
        uses: [resource, current],
        deviceMask,
        check,
        steps: steps(current, direction, bytes, routes.pieces()),
      });
    } finally {
      queued.set(resource, queued.get(resource)! - 1);
    }
  });
}

function prefersStaging({ info, context }: DeviceResource, block: Block, direction: Direction, size: number): boolean {
  const { handles, capabilities } = block.device;
  if (!block.mappable || context.queue.forceStaging) return true;
  if (direction === 'write' || size <= LONGEST_UNCACHED_READ || isCached(block)) return false;
  return (
    (info.usage & bufferUsages.values['transfer-src']) !== 0 &&
    handles.queue !== 0n &&
    capabilities.memoryTypes.some(isCached)
  );
}

function isCached({ propertyFlags }: { readonly propertyFlags: number }): boolean {
  return (propertyFlags & memoryProperties.values['host-cached']) !== 0;
}

function checkStageable(resource: DeviceResource, block: Block, direction: Direction): void {
  const usage = NEEDED_USAGE[direction];
  if ((resource.info.usage & bufferUsages.values[usage]) === 0) {
    const reason = `it has to be staged, which needs '${usage}' in its usage; add that, or use an Allocator`;
    throw notTransferable(resource, direction, reason);
  }
  if ((block.propertyFlags & memoryProperties.values.protected) !== 0) {
    throw notTransferable(resource, direction, 'its memory is protected from the host');
  }
}

function* steps(block: Block, direction: Direction, bytes: Uint8Array, pieces: Iterable<Piece>): Generator<Step> {
  for (const piece of pieces) {
    const part = () => bytes.subarray(piece.start, piece.start + piece.size);
    const record = (slot: number, staging: () => Staging) => {
      if (direction === 'write') staging().block.mapping.copy('write', 0, part());
      piece.record(block, slot, staging().id);
    };
    const finish = (staging: () => Staging) => {
      if (direction === 'read') staging().block.mapping.copy('read', 0, part());
    };
    yield { record, submitted: piece.submitted, finish };
  }
}
