// What write(), read() and copyTo() have in common: choosing the route. lib/queue/schedule.ts says when it runs.
import { typeError } from '../base/arguments.js';
import { VkmemError } from '../base/errors.js';
import type { Block } from '../memory/block.js';
import type { Direction } from '../memory/mapping.js';
import { isIdle, scheduleTransfer, type Access, type Routes } from '../queue/schedule.js';
import type { SyncRequest } from '../sync/synchronization.js';
import { bufferUsages, memoryProperties } from '../vk/generated/enums.js';
import type { DeviceResource } from './resource.js';

/** Images have these two at the same bits. */
const NEEDED_USAGE = { write: 'transfer-dst', read: 'transfer-src' } as const;

/** The host reads uncached memory, across the bus above all, hundreds of times more slowly than the queue does. */
const LONGEST_UNCACHED_READ = 64 * 1024;

export function notTransferable(resource: DeviceResource, direction: Direction, reason: string): VkmemError {
  return new VkmemError('ERR_NOT_TRANSFERABLE', `Cannot ${direction} this ${resource.kind}: ${reason}`);
}

type ResourceTransfer = Access & Routes & { readonly source?: DeviceResource; readonly target?: DeviceResource };

/** Moves `bytes` between the host and a resource. Gives no promise if that was done at once. */
export function hostTransfer(
  resource: DeviceResource,
  direction: Direction,
  bytes: Uint8Array,
  sync: SyncRequest | undefined,
  routes: Routes,
): Promise<void> | undefined {
  const { length } = bytes;
  const staged = resource.blocks.some((block) => prefersStaging(resource, block, direction, length));
  const direct = staged ? undefined : routes.direct;
  if (direct !== undefined && sync === undefined && isIdle(resource)) {
    direct();
    return undefined;
  }
  return runTransfer({
    call: `${direction}()`,
    source: direction === 'read' ? resource : undefined,
    target: direction === 'write' ? resource : undefined,
    sync,
    direct,
    steps: routes.steps,
    check() {
      if (bytes.length !== length)
        throw typeError(`The array was detached or shrunk while ${direction}() was using it`);
    },
  });
}

export function runTransfer(transfer: ResourceTransfer): Promise<void> {
  const { source, target, direct } = transfer;
  if (direct === undefined) {
    if (source !== undefined) checkQueueCanUse(source, 'read', target === undefined);
    if (target !== undefined) checkQueueCanUse(target, 'write', source === undefined);
  }
  return scheduleTransfer((source ?? target)!.context.queue, transfer);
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
