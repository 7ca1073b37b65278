import { vulkanError } from '../driver/native.js';
import type { SemaphoreUse } from '../validate/rules/semaphore-use.js';
import type { SyncContext } from './context.js';
import { SemaphoreState, type Operation } from './state.js';
import { WaitThread } from './wait-thread.js';

/** A timeline semaphore, which the host signals and waits for by itself. */
export class TimelineState extends SemaphoreState {
  readonly timeline = true;
  /** The highest value that it has been seen to have. */
  #reached = 0n;
  /** One thread serves all waits, by waiting for the lowest value among them. */
  #watching: { readonly value: bigint; readonly thread: WaitThread } | undefined;

  constructor(context: SyncContext, id: number, exportTypes: number) {
    super(context, id, exportTypes);
  }

  readValue(): bigint {
    const value = this.device.native.semaphoreValue(this.id);
    this.#reach(value);
    return value;
  }

  /** Signals keep the order of their calls, or a higher value would end the waits for work that is not done. */
  isReady(operation: Operation): boolean {
    return operation.kind === 'wait' ? operation.value! <= this.#reached : !this.followsSignal(operation);
  }

  perform({ kind, value }: Operation): void {
    if (kind === 'wait') return;
    this.device.native.signalSemaphore(this.id, value!);
    this.#reach(value!);
    this.update();
  }

  protected describe(operation: Operation): Omit<SemaphoreUse, 'path' | 'value'> {
    const current = this.readValue();
    if (operation.kind === 'wait') return { current };
    const values: bigint[] = [];
    let awaited: bigint | undefined;
    for (const { kind, value, controller } of this.before(operation)) {
      if (value === undefined) continue;
      if (kind === 'signal') values.push(value);
      else if (controller === operation.controller && value > (awaited ?? current)) awaited = value;
    }
    return { current, awaited, pending: values.length > 0 ? [values[0]!, values.at(-1)!] : undefined };
  }

  protected watch(waits: readonly Operation[]): void {
    let lowest: bigint | undefined;
    for (const { value } of waits) if (lowest === undefined || value! < lowest) lowest = value;
    if (this.#watching !== undefined && lowest !== undefined && this.#watching.value <= lowest) return;
    this.#watching?.thread.stop();
    this.#watching = undefined;
    if (lowest !== undefined) this.#startWatching(lowest);
  }

  #startWatching(value: bigint): void {
    const start = (ended: () => void) => this.device.native.startTimelineWait(this.id, value, ended);
    const thread = new WaitThread(this.device, start, (result) => {
      if (result === undefined) return;
      this.#watching = undefined;
      try {
        if (result < 0) throw vulkanError('vkWaitSemaphores', result);
        this.#reach(value);
        // It may have passed the values of other waits too.
        this.readValue();
        this.update();
      } catch (error) {
        this.fail(error);
      }
    });
    thread.keepAlive(true);
    this.#watching = { value, thread };
  }

  #reach(value: bigint): void {
    if (value > this.#reached) this.#reached = value;
  }
}
