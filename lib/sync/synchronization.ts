import { addAbortListener } from 'node:events';
import { throwIfViolated, wrongDeviceError } from '../base/errors.js';
import type { LogicalDevice } from '../driver/logical-device.js';
import type { Operation, SemaphoreState } from './state.js';

/** An operation as a caller asked for it. */
export type RequestedOperation = Omit<Operation, 'controller'> & { readonly semaphore: SemaphoreState };

/** The semaphores and the `AbortSignal` that a call was given, with the waits before the signals. */
export interface SyncRequest {
  readonly operations: readonly RequestedOperation[];
  readonly signal: AbortSignal | undefined;
}

/** The semaphore operations of one call, from its start to its end. */
export class Synchronization {
  readonly #call: string;
  readonly #controller = new AbortController();
  readonly #operations: readonly (Operation & RequestedOperation)[];
  readonly #subscription: Disposable | undefined;

  /** Checks the operations, and gives each its place among those of its semaphore. {@link end} has to follow. */
  constructor(call: string, device: LogicalDevice, request: SyncRequest | undefined) {
    const { operations = [], signal } = request ?? {};
    signal?.throwIfAborted();
    this.#call = call;
    this.#operations = operations.map((operation) => ({ ...operation, controller: this.#controller }));
    try {
      const violations = this.#operations.flatMap((operation) => {
        const { semaphore, path } = operation;
        if (semaphore.device !== device) throw wrongDeviceError(path);
        semaphore.add(operation);
        return semaphore.check(operation) ?? [];
      });
      if (violations.length > 0) throwIfViolated(call, violations);
    } catch (error) {
      this.end();
      throw error;
    }
    this.#subscription = signal && addAbortListener(signal, () => this.abort(signal.reason));
  }

  /** Aborted by the caller's signal, by {@link abort}, or by a semaphore that is disposed or fails. */
  get signal(): AbortSignal {
    return this.#controller.signal;
  }

  abort(reason: unknown): void {
    this.#controller.abort(reason);
  }

  isReady(kind: Operation['kind']): boolean {
    return this.#operations.every((each) => each.kind !== kind || each.semaphore.isReady(each));
  }

  async untilReady(kind: Operation['kind']): Promise<void> {
    for (const operation of this.#ofKind(kind)) {
      this.signal.throwIfAborted();
      await operation.semaphore.untilReady(operation);
    }
    this.signal.throwIfAborted();
  }

  /** Performs all waits, or all signals, which have to be ready. So a call that is aborted takes no signal. */
  perform(kind: Operation['kind']): void {
    const operations = this.#ofKind(kind);
    // Checked again, because an earlier call may have failed, or another process may have raised a timeline.
    for (const operation of operations) throwIfViolated(this.#call, operation.semaphore.check(operation));
    for (const operation of operations) {
      operation.semaphore.perform(operation);
      operation.semaphore.remove(operation);
    }
  }

  /** Abandons the operations that have not been performed. */
  end(): void {
    this.#subscription?.[Symbol.dispose]();
    for (const operation of this.#operations) operation.semaphore.remove(operation);
  }

  #ofKind(kind: Operation['kind']): (Operation & RequestedOperation)[] {
    return this.#operations.filter((operation) => operation.kind === kind);
  }
}
