import { addAbortListener } from 'node:events';

/** A promise that is settled from outside, or by a signal. */
export class Wait<Value> {
  readonly promise: Promise<Value>;
  #resolve!: (value: Value) => void;
  #reject!: (reason: unknown) => void;
  #subscription: Disposable | undefined;

  constructor() {
    this.promise = new Promise((resolve, reject) => {
      this.#resolve = resolve;
      this.#reject = reject;
    });
  }

  /** If `signal` is aborted before the wait is settled, rejects it and calls `onAbort`. */
  abortWith(signal: AbortSignal, onAbort: () => void): void {
    // Unlike a plain listener, this one cannot be cut off by another's stopImmediatePropagation().
    this.#subscription = addAbortListener(signal, () => {
      this.reject(signal.reason);
      onAbort();
    });
  }

  resolve(value: Value): void {
    this.#subscription?.[Symbol.dispose]();
    this.#resolve(value);
  }

  reject(reason: unknown): void {
    this.#subscription?.[Symbol.dispose]();
    this.#reject(reason);
  }
}
