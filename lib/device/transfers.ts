import { VkmemError } from '../base/errors.js';
import type { Context } from './context.js';
import { vulkanError } from './native.js';
import { createStaging, type Staging } from './staging.js';

/** One submission's share of a transfer. */
export interface Step {
  /** Records the commands. `staging()` is this step's own until `finish` has run. */
  record(lane: number, staging: () => Staging): void;
  /** Runs once the queue has accepted them. */
  readonly submitted?: () => void;
  /** Runs once the queue has executed them. */
  finish?(staging: () => Staging): void;
}

/** A transfer, as it stands when its turn has come. */
export interface Job {
  /** The resources and blocks that the commands use. Disposing one of them waits for the queue. */
  readonly touches: readonly object[];
  /** The devices of a group that execute the commands. */
  readonly deviceMask: number;
  readonly steps: Iterable<Step>;
  /** Throws if the job cannot go on. Asked after every wait, since anything may have happened during it. */
  check(): void;
}

interface Lane {
  readonly id: number;
  readonly staging: () => Staging;
}

/** While the queue copies from one lane, the host fills the other. */
const STREAMING_LANES = 2;
const IMMEDIATE_LANE = STREAMING_LANES;

/** The device's queue. Jobs run one after another, in the order in which they were asked for. */
export class Transfers {
  readonly #context: Context;
  readonly #lanes: (Lane | undefined)[] = [];
  #tail: Promise<unknown> = Promise.resolve();
  #touched: readonly object[] | undefined;

  constructor(context: Context) {
    this.#context = context;
  }

  /** Runs `task` once those before it have ended. Only a task may call {@link run}. */
  enqueue<Result>(task: () => Promise<Result>): Promise<Result> {
    const before = this.#tail;
    let done!: () => void;
    this.#tail = new Promise<void>((resolve) => (done = resolve));
    // Not a catch on the result, which would hide a rejection that the caller does not handle.
    return before.then(task).finally(done);
  }

  async run(job: Job): Promise<void> {
    const { native } = this.#context;
    const flights: { lane: Lane; step: Step; ended: Promise<number> }[] = [];
    const land = async () => {
      const { lane, step, ended } = flights.shift()!;
      const result = await ended;
      job.check();
      checkWait(result);
      step.finish?.(lane.staging);
    };

    this.#touched = job.touches;
    try {
      let turn = 0;
      for (const step of job.steps) {
        if (flights.length === STREAMING_LANES) await land();
        job.check();
        const lane = this.#submit(turn++ % STREAMING_LANES, step, job.deviceMask);
        flights.push({ lane, step, ended: native.wait(lane.id) });
      }
      while (flights.length > 0) await land();
    } finally {
      // A lane is not reused while a thread may still be waiting for its fence.
      for (const { ended } of flights) await ended;
      if (!this.#context.disposed) this.#settle();
      this.#touched = undefined;
    }
  }

  /** Runs one short step, blocking until the queue has executed it. */
  runNow(step: Step, deviceMask: number): void {
    checkWait(this.#context.native.settle(this.#submit(IMMEDIATE_LANE, step, deviceMask).id));
  }

  /** Blocks, for at most two steps, if the queue may be using `target`. */
  leave(target: object): void {
    if (this.#touched?.includes(target)) this.#settle();
  }

  #settle(): void {
    for (const lane of this.#lanes) if (lane !== undefined) this.#context.native.settle(lane.id);
  }

  #submit(index: number, step: Step, deviceMask: number): Lane {
    const { native, capabilities } = this.#context;
    const lane = (this.#lanes[index] ??= this.#createLane());
    native.begin(lane.id);
    try {
      step.record(lane.id, lane.staging);
    } catch (error) {
      native.abandon(lane.id);
      throw error;
    }
    native.submit(lane.id, capabilities.allDevices > 1 ? deviceMask : 0);
    step.submitted?.();
    return lane;
  }

  #createLane(): Lane {
    const context = this.#context;
    if (context.handles.queue === 0n) {
      throw new VkmemError(
        'ERR_NOT_TRANSFERABLE',
        'This needs a queue, and the device was adopted without one; give adoptDevice() "queue" and "queueFamilyIndex"',
      );
    }
    let staging: Staging | undefined;
    return { id: context.native.createLane(context.id), staging: () => (staging ??= createStaging(context)) };
  }
}

function checkWait(result: number): void {
  if (result < 0) throw vulkanError('vkWaitForFences', result);
}
