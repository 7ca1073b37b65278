/** A promise that is settled from outside, or by a signal. */
export class Wait<Value> {
  readonly promise: Promise<Value>;
  #resolve!: (value: Value) => void;
  #reject!: (reason: unknown) => void;
  #unsubscribe: (() => void) | undefined;

  constructor() {
    this.promise = new Promise((resolve, reject) => {
      this.#resolve = resolve;
      this.#reject = reject;
    });
  }

  /** If `signal` is aborted before the wait is settled, rejects it and calls `onAbort`. */
  abortWith(signal: AbortSignal, onAbort: () => void): void {
    const abort = (): void => {
      this.reject(signal.reason);
      onAbort();
    };
    signal.addEventListener('abort', abort);
    this.#unsubscribe = () => {
      signal.removeEventListener('abort', abort);
    };
  }

  resolve(value: Value): void {
    this.#unsubscribe?.();
    this.#resolve(value);
  }

  reject(reason: unknown): void {
    this.#unsubscribe?.();
    this.#reject(reason);
  }
}
