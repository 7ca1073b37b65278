import { VkmemError } from '../base/errors.js';
import type { LogicalDevice } from '../driver/logical-device.js';
import { vulkanError } from '../driver/native.js';
import type { MemoryContext } from '../memory/context.js';
import { createStaging, type Staging } from './staging.js';

/** One submission's share of a transfer. */
export interface Step {
  /** Records the commands. `staging()` is this step's own until `finish` has run. */
  record(slot: number, staging: () => Staging): void;
  /** Runs once the queue has accepted them. */
  readonly submitted?: () => void;
  /** Runs once the queue has executed them. */
  finish?(staging: () => Staging): void;
}

/** A transfer, as it stands when its turn has come. */
export interface Transfer {
  /** The resources and blocks that the commands use. Disposing one of them waits for the queue. */
  readonly uses: readonly object[];
  /** The devices of a group that execute the commands. */
  readonly deviceMask: number;
  readonly steps: Iterable<Step>;
  /** Throws if the transfer cannot go on. Asked after every wait, since anything may have happened during it. */
  check(): void;
}

/** A command buffer, its fence and a staging buffer: room for one submission at a time. */
interface CommandSlot {
  readonly id: number;
  readonly staging: () => Staging;
}

/** While the queue copies from one slot, the host fills the other. */
const STREAMING_SLOTS = 2;
const IMMEDIATE_SLOT = STREAMING_SLOTS;

/** The device's queue. Transfers run one after another, in the order in which they were asked for. */
export class TransferQueue {
  /** Whether to stage even what the host could copy directly. */
  readonly forceStaging: boolean;
  readonly device: LogicalDevice;
  /** For each call that is waiting on the host, a function that ends it if one of its resources is gone. */
  readonly blockedCalls = new Set<() => void>();
  readonly #memory: MemoryContext;
  readonly #slots: (CommandSlot | undefined)[] = [];
  #tail: Promise<unknown> = Promise.resolve();
  #inUse: readonly object[] | undefined;

  constructor(memory: MemoryContext, forceStaging: boolean) {
    this.forceStaging = forceStaging;
    this.device = memory.device;
    this.#memory = memory;
  }

  /** Runs `task` once those before it have ended. Only a task may call {@link run}. */
  enqueue<Result>(task: () => Promise<Result>): Promise<Result> {
    const before = this.#tail;
    let done!: () => void;
    this.#tail = new Promise<void>((resolve) => (done = resolve));
    // Not a catch on the result, which would hide a rejection that the caller does not handle.
    return before.then(task).finally(done);
  }

  async run(transfer: Transfer): Promise<void> {
    const { native } = this.device;
    const pending: { slot: CommandSlot; step: Step; ended: Promise<number> }[] = [];
    const finishOldest = async () => {
      const { slot, step, ended } = pending.shift()!;
      const result = await ended;
      transfer.check();
      checkWait(result);
      step.finish?.(slot.staging);
    };

    this.#inUse = transfer.uses;
    try {
      let turn = 0;
      for (const step of transfer.steps) {
        if (pending.length === STREAMING_SLOTS) await finishOldest();
        transfer.check();
        const slot = this.#submit(turn++ % STREAMING_SLOTS, step, transfer.deviceMask);
        pending.push({ slot, step, ended: native.wait(slot.id) });
      }
      while (pending.length > 0) await finishOldest();
    } finally {
      // A slot is not reused while a thread may still be waiting for its fence.
      for (const { ended } of pending) await ended;
      if (!this.device.disposed) this.#waitIdle();
      this.#inUse = undefined;
    }
  }

  /** Runs one short step, blocking until the queue has executed it. */
  runNow(step: Step, deviceMask: number): void {
    checkWait(this.device.native.waitBlocking(this.#submit(IMMEDIATE_SLOT, step, deviceMask).id));
  }

  /** For when a resource, its memory or the device has been disposed. */
  recheckBlockedCalls(): void {
    for (const recheck of this.blockedCalls) recheck();
  }

  /** For what is being disposed. Blocks, for at most two steps, if the queue may be using `target`. */
  waitUntilUnused(target: object): void {
    if (this.blockedCalls.size > 0) this.recheckBlockedCalls();
    if (this.#inUse?.includes(target)) this.#waitIdle();
  }

  #waitIdle(): void {
    for (const slot of this.#slots) if (slot !== undefined) this.device.native.waitBlocking(slot.id);
  }

  #submit(index: number, step: Step, deviceMask: number): CommandSlot {
    const { native, capabilities } = this.device;
    const slot = (this.#slots[index] ??= this.#createCommandSlot());
    native.begin(slot.id);
    try {
      step.record(slot.id, slot.staging);
    } catch (error) {
      native.abandon(slot.id);
      throw error;
    }
    native.submit(slot.id, capabilities.allDevices > 1 ? deviceMask : 0);
    step.submitted?.();
    return slot;
  }

  #createCommandSlot(): CommandSlot {
    const device = this.device;
    if (device.handles.queue === 0n) {
      throw new VkmemError(
        'ERR_NOT_TRANSFERABLE',
        'This needs a queue, and the device was adopted without one; give adoptDevice() "queue" and "queueFamilyIndex"',
      );
    }
    let staging: Staging | undefined;
    return { id: device.native.createCommandSlot(device.id), staging: () => (staging ??= createStaging(this.#memory)) };
  }
}

function checkWait(result: number): void {
  if (result < 0) throw vulkanError('vkWaitForFences', result);
}
