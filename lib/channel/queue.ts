/** First in, first out. `Array.prototype.shift` moves the whole of a long array each time. */
export class Queue<Item> {
  readonly #items: (Item | undefined)[] = [];
  #head = 0;

  get size(): number {
    return this.#items.length - this.#head;
  }

  push(item: Item): void {
    this.#items.push(item);
  }

  shift(): Item | undefined {
    const items = this.#items;
    if (this.size <= 1) return items.length > this.#head ? items.pop() : undefined;
    const item = items[this.#head];
    items[this.#head++] = undefined;
    if (this.#head > this.size) {
      items.splice(0, this.#head);
      this.#head = 0;
    }
    return item;
  }

  /** False if it was not there. */
  remove(item: Item): boolean {
    const index = this.#items.indexOf(item, this.#head);
    if (index >= 0) this.#items.splice(index, 1);
    return index >= 0;
  }

  *drain(): Generator<Item> {
    while (this.size > 0) yield this.shift()!;
  }
}
