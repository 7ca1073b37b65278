import { addAbortListener } from 'node:events';
import { options, typeError, wrongType } from './arguments.js';

/** The options of every call that waits. */
export interface WaitOptions {
  /** Ends the wait, which rejects with the signal's reason. Default: none. */
  readonly signal?: AbortSignal | undefined;
}

/** @internal Throws the signal's reason if it has been aborted already. */
export function readSignal(given: unknown): AbortSignal | undefined {
  if (given === undefined) return undefined;
  if (given instanceof AbortSignal) throw typeError('Expected { signal } for options, received a bare AbortSignal');
  return checkSignal(options(given, 'options', ['signal']).signal);
}

/** @internal The same for the signal itself. */
export function checkSignal(signal: unknown): AbortSignal | undefined {
  if (signal === undefined) return undefined;
  if (!(signal instanceof AbortSignal)) throw wrongType('an AbortSignal', 'options.signal', signal);
  signal.throwIfAborted();
  return signal;
}

/** @internal A promise that is settled from outside, or by a signal. */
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
