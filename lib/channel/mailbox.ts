import { Queue } from './queue.js';
import { Wait } from '../base/wait.js';

/** Matches what arrives with the calls that wait for it, both in order. */
export class Mailbox<Item> {
  readonly #items = new Queue<{ readonly item: Item; readonly weight: number }>();
  readonly #waits = new Queue<Wait<Item | null>>();
  readonly #onAbort: () => void;
  #load = 0;
  /** Null after a clean end. */
  #ending: Error | null | undefined;

  constructor(onAbort: () => void) {
    this.#onAbort = onAbort;
  }

  /** Whether a call is waiting. */
  get awaited(): boolean {
    return this.#waits.size > 0;
  }

  /** The weight of the items that nobody has taken. */
  get load(): number {
    return this.#load;
  }

  /** The next item. When none is left after `end`, null or the error. */
  take(signal: AbortSignal | undefined): Promise<Item | null> {
    const entry = this.#items.shift();
    if (entry !== undefined) {
      this.#load -= entry.weight;
      return Promise.resolve(entry.item);
    }
    if (this.#ending !== undefined) return this.#ending ? Promise.reject(this.#ending) : Promise.resolve(null);
    const wait = new Wait<Item | null>();
    this.#waits.push(wait);
    if (signal) {
      wait.abortWith(signal, () => {
        this.#waits.remove(wait);
        this.#onAbort();
      });
    }
    return wait.promise;
  }

  put(item: Item, weight: number): void {
    const wait = this.#waits.shift();
    if (wait !== undefined) {
      wait.resolve(item);
    } else {
      this.#items.push({ item, weight });
      this.#load += weight;
    }
  }

  /** Fails the calls that are waiting now, and no later ones. */
  interrupt(error: Error): void {
    for (const wait of this.#waits.drain()) wait.reject(error);
  }

  end(error: Error | null): void {
    this.#ending = error;
    if (error) this.interrupt(error);
    for (const wait of this.#waits.drain()) wait.resolve(null);
  }

  /** Removes the items that nobody has taken. */
  *drain(): Generator<Item> {
    this.#load = 0;
    for (const { item } of this.#items.drain()) yield item;
  }
}

/** An iterator over what `take` gives, up to the first null. */
export function iterate<Item>(take: () => Promise<Item | null>): AsyncIterator<Item> {
  return { next: () => take().then(toResult) };
}

function toResult<Item>(item: Item | null): IteratorResult<Item> {
  return item === null ? { done: true, value: undefined } : { done: false, value: item };
}
