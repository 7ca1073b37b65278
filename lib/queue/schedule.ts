// When a transfer runs. It waits for its semaphores, then for the earlier transfers of its resources, then for the
// fences of their dma-bufs. All of that happens on the host, so a wait that never ends holds up nothing else.
import { lowestBit } from '../base/bits.js';
import { Wait } from '../base/wait.js';
import type { Block } from '../memory/block.js';
import { beginCpuAccess, hasPendingFences, waitForFences, type DmaBufAccess } from '../sync/kernel-fences.js';
import { Synchronization, type SyncRequest } from '../sync/synchronization.js';
import type { Step, TransferQueue } from './transfer-queue.js';

/** A buffer or an image, as far as the order of transfers has to know it. */
export interface Transferable {
  /** All the memory that it is bound to. Throws if it, or that memory, is gone. */
  readonly blocks: readonly Block[];
}

/** What a call is about to do, and what it has to wait for first. */
export interface Access {
  /** What messages call it, such as 'read()'. */
  readonly call: string;
  /** A write has only a target, a read only a source, and a copy both. */
  readonly source?: Transferable;
  readonly target?: Transferable;
  readonly sync: SyncRequest | undefined;
  /** Throws if the call cannot go on, for a reason other than a resource that is gone. Asked after every wait. */
  readonly check?: () => void;
}

/** The two ways to move some bytes. Either is called only at the transfer's turn, since resources may move until then. */
export interface Routes {
  /** A copy on the host, which is used if it is there. */
  readonly direct?: (() => void) | undefined;
  readonly steps: () => Iterable<Step>;
}

/** A call's place among those that use the same resources. */
interface Turn {
  /** Once true, the queue itself keeps later transfers behind it. */
  enqueued: boolean;
  /** Resolves when it and all before it have ended. */
  readonly ended: Promise<void>;
}

const lastTurns = new WeakMap<Transferable, Turn>();

/** Whether a copy on the host that has no semaphores can do without {@link scheduleTransfer}. */
export function isIdle(resource: Transferable): boolean {
  return !lastTurns.has(resource) && resource.blocks.every(({ dmaBuf }) => dmaBuf === undefined);
}

/** Moves bytes when their turn has come. If nothing stands in the way, that begins before this returns. */
export function scheduleTransfer(queue: TransferQueue, transfer: Access & Routes): Promise<void> {
  const { direct } = transfer;
  if (direct === undefined) return new ScheduledCall(queue, transfer).run(transfer);
  return whenHostMayAccess(queue, transfer, (end) => {
    try {
      direct();
    } finally {
      end();
    }
  });
}

/** Calls `use` when the host may touch the resources. It has to call `end` once it has finished with them. */
export function whenHostMayAccess(queue: TransferQueue, access: Access, use: (end: () => void) => void): Promise<void> {
  return new ScheduledCall(queue, access).run({
    direct: () => use(beginCpuAccess(dmaBufsOf(access))),
    steps: () => [],
  });
}

class ScheduledCall {
  readonly #queue: TransferQueue;
  readonly #access: Access;
  readonly #resources: readonly Transferable[];
  readonly #sync: Synchronization;

  constructor(queue: TransferQueue, access: Access) {
    this.#queue = queue;
    this.#access = access;
    this.#resources = [access.source, access.target].filter((resource) => resource !== undefined);
    this.#sync = new Synchronization(access.call, queue.device, access.sync);
  }

  async run(routes: Routes): Promise<void> {
    const sync = this.#sync;
    try {
      this.#check();
      if (!sync.isReady('wait')) await this.#blockedBy(sync.untilReady('wait'));
      this.#check();
      sync.perform('wait');
      await this.#runInTurn(routes);
      if (!sync.isReady('signal')) await this.#blockedBy(sync.untilReady('signal'));
      sync.perform('signal');
    } finally {
      sync.end();
    }
  }

  async #runInTurn({ direct, steps }: Routes): Promise<void> {
    const earlier = this.#resources.flatMap((resource) => lastTurns.get(resource) ?? []);
    const earlierEnded = () => Promise.all(earlier.map(({ ended }) => ended));
    const ended = new Wait<void>();
    const turn: Turn = { enqueued: false, ended: ended.promise };
    const endTurn = () => {
      for (const resource of this.#resources) if (lastTurns.get(resource) === turn) lastTurns.delete(resource);
      ended.resolve();
    };
    for (const resource of this.#resources) lastTurns.set(resource, turn);

    try {
      if (earlier.some(({ enqueued }) => !enqueued || direct !== undefined)) await this.#blockedBy(earlierEnded());
      for (let busy; (busy = this.#findBusyDmaBuf());) await this.#blockedBy(waitForFences(busy, this.#sync.signal));
      if (direct !== undefined) {
        direct();
      } else {
        turn.enqueued = true;
        await this.#queue.enqueue(() => this.#submit(steps));
      }
    } catch (error) {
      // A call that gives up early must not let the later ones pass the earlier ones.
      void earlierEnded().then(endTurn);
      throw error;
    }
    endTurn();
  }

  #submit(steps: Routes['steps']): Promise<void> {
    const uses = [...this.#resources, ...this.#check()];
    // Every instance in a device group gets a write, and one answers a read.
    const { source, target } = this.#access;
    const deviceMask = target?.blocks[0]!.deviceMask ?? lowestBit(source!.blocks[0]!.deviceMask);
    return this.#queue.run({ uses, deviceMask, steps: steps(), check: () => this.#check() });
  }

  #findBusyDmaBuf(): DmaBufAccess | undefined {
    this.#check();
    return dmaBufsOf(this.#access).find(hasPendingFences);
  }

  /** Gives the blocks that the resources have now: defragmenting may have moved them during a wait. */
  #check(): Block[] {
    const blocks = this.#resources.flatMap((resource) => resource.blocks);
    this.#sync.signal.throwIfAborted();
    this.#access.check?.();
    return blocks;
  }

  /** Waits for something that may never happen, unless the call is aborted or loses a resource first. */
  async #blockedBy(obstacle: Promise<unknown>): Promise<void> {
    const recheck = () => {
      try {
        this.#check();
      } catch (error) {
        this.#sync.abort(error);
      }
    };
    const wait = new Wait<unknown>();
    wait.abortWith(this.#sync.signal, () => undefined);
    obstacle.then(wait.resolve.bind(wait), wait.reject.bind(wait));
    this.#queue.blockedCalls.add(recheck);
    // A resource may have gone since the last check, while the call was not among the blocked ones.
    recheck();
    await wait.promise.finally(() => this.#queue.blockedCalls.delete(recheck));
  }
}

function dmaBufsOf({ source, target }: Access): DmaBufAccess[] {
  const accesses = (resource: Transferable | undefined, write: boolean) =>
    resource?.blocks.flatMap(({ dmaBuf }) => (dmaBuf ? [{ dmaBuf, write }] : [])) ?? [];
  return [...accesses(source, false), ...accesses(target, true)];
}
