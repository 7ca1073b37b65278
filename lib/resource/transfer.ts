// What write(), read() and copyTo() have in common: choosing the route, and keeping transfers in order.
import { lowestBit } from '../base/bits.js';
import { VkmemError } from '../base/errors.js';
import type { Block } from '../memory/block.js';
import type { Direction } from '../memory/mapping.js';
import type { Step } from '../queue/transfer-queue.js';
import { bufferUsages, memoryProperties } from '../vk/generated/enums.js';
import type { DeviceResource } from './resource.js';

/** Images have these two at the same bits. */
const NEEDED_USAGE = { write: 'transfer-dst', read: 'transfer-src' } as const;

/** The host reads uncached memory, across the bus above all, hundreds of times more slowly than the queue does. */
const LONGEST_UNCACHED_READ = 64 * 1024;

export function notTransferable(resource: DeviceResource, direction: Direction, reason: string): VkmemError {
  return new VkmemError('ERR_NOT_TRANSFERABLE', `Cannot ${direction} this ${resource.kind}: ${reason}`);
}

/** The two ways to move some bytes. */
interface Routes {
  /** For memory that the host can see; undefined if it could not find the bytes there. */
  readonly direct?: () => void;
  /** Asked for when the transfer's turn has come, because defragmenting may move a resource until then. */
  readonly steps: () => Iterable<Step>;
}

/** A write has only a target, a read only a source, and a copy both. It is done directly if it has `direct`. */
interface ResourceTransfer extends Routes {
  readonly source?: DeviceResource;
  readonly target?: DeviceResource;
  /** Throws if the transfer cannot go on. */
  readonly check?: () => void;
}

/** How many transfers of each resource are waiting for the queue. A direct copy must not overtake them. */
const queued = new WeakMap<DeviceResource, number>();

/** Moves `bytes` between the host and a resource. */
export function hostTransfer(
  resource: DeviceResource,
  direction: Direction,
  bytes: Uint8Array,
  { direct, steps }: Routes,
): Promise<void> {
  const { length } = bytes;
  const staged = resource.blocks.some((block) => prefersStaging(resource, block, direction, length));
  return runTransfer({
    source: direction === 'read' ? resource : undefined,
    target: direction === 'write' ? resource : undefined,
    direct: staged ? undefined : direct,
    steps,
    check() {
      if (bytes.length !== length)
        throw new TypeError(`The array was detached or shrunk while ${direction}() was using it`);
    },
  });
}

/** Runs at once if it is direct and nothing is before it, and otherwise after the transfers that were asked for before. */
export async function runTransfer(transfer: ResourceTransfer): Promise<void> {
  const { source, target, direct } = transfer;
  const resources = [source, target].filter((resource) => resource !== undefined);
  if (direct === undefined) {
    if (source !== undefined) checkQueueCanUse(source, 'read', target === undefined);
    if (target !== undefined) checkQueueCanUse(target, 'write', source === undefined);
  } else if (resources.every((resource) => !queued.get(resource))) {
    direct();
    return;
  }

  const { queue } = resources[0]!.context;
  const count = (change: number) => resources.forEach((each) => queued.set(each, (queued.get(each) ?? 0) + change));
  const check = () => {
    for (const resource of resources) resource.boundBlock();
    transfer.check?.();
  };
  count(1);
  await queue.enqueue(async () => {
    try {
      check();
      if (direct !== undefined) return direct();
      // Every instance in a device group gets a write, and one answers a read.
      const deviceMask = target?.boundBlock().deviceMask ?? lowestBit(source!.boundBlock().deviceMask);
      const uses = resources.flatMap((resource) => [resource, ...resource.blocks]);
      await queue.run({ uses, deviceMask, check, steps: transfer.steps() });
    } finally {
      count(-1);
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

function checkQueueCanUse(resource: DeviceResource, direction: Direction, staged: boolean): void {
  const usage = NEEDED_USAGE[direction];
  if ((resource.info.usage & bufferUsages.values[usage]) === 0) {
    const cause = staged ? 'it has to be staged, which needs' : 'copyTo() needs';
    throw notTransferable(resource, direction, `${cause} '${usage}' in its usage; add that, or use an Allocator`);
  }
  if ((resource.boundBlock().propertyFlags & memoryProperties.values.protected) !== 0) {
    throw notTransferable(resource, direction, 'its memory is protected from the host');
  }
}
