import { Wait } from '../base/wait.js';

/** Lets calls wait until something has changed. Each then checks again whether it can go on. */
export class Condition {
  readonly #waits = new Set<Wait<undefined>>();

  get awaited(): boolean {
    return this.#waits.size > 0;
  }

  wait(signal: AbortSignal | undefined): Promise<undefined> {
    const wait = new Wait<undefined>();
    this.#waits.add(wait);
    if (signal) wait.abortWith(signal, () => this.#waits.delete(wait));
    return wait.promise;
  }

  /** Wakes them in the order in which they began to wait. */
  notifyAll(): void {
    if (!this.awaited) return;
    for (const wait of this.#waits) wait.resolve(undefined);
    this.#waits.clear();
  }
}
