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
  const { transfers } = block.context;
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
  await transfers.enqueue(async () => {
    try {
      check();
      // Asked again, because defragmenting may have moved the resource meanwhile.
      const home = resource.boundBlock();
      if (direct !== undefined) return direct(home);
      // Every instance in a device group gets a write, and one answers a read.
      const deviceMask = direction === 'write' ? home.deviceMask : (home.deviceMask & -home.deviceMask) >>> 0;
      await transfers.run({
        touches: [resource, home],
        deviceMask,
        check,
        steps: steps(home, direction, bytes, routes.pieces()),
      });
    } finally {
      queued.set(resource, queued.get(resource)! - 1);
    }
  });
}

function prefersStaging({ info }: DeviceResource, block: Block, direction: Direction, size: number): boolean {
  const { forceStaging, handles, capabilities } = block.context;
  if (!block.mappable || forceStaging) return true;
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
