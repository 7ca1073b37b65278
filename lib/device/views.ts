import { constants } from 'node:buffer';
import { VkmemError } from '../base/errors.js';
import type { Block } from './block.js';
import { results } from './native.js';

/** The windows that one object has open on a block. Closing them leaves those of other objects alone. */
export class Views {
  readonly #block: Block;
  readonly #open = new Map<string, { readonly id: number; readonly buffer: ArrayBuffer }>();

  constructor(block: Block) {
    this.#block = block;
  }

  get any(): boolean {
    return this.#open.size > 0;
  }

  /** The same range gives the same buffer, so that mapping in a loop piles nothing up. */
  open(offset: number, size: number): ArrayBuffer {
    const block = this.#block;
    const { native } = block.context;
    const key = `${offset}+${size}`;
    const known = this.#open.get(key);
    if (known !== undefined && known.buffer.byteLength > 0) return known.buffer;
    if (size > constants.MAX_LENGTH) {
      throw new RangeError(
        `Expected at most ${constants.MAX_LENGTH} for size, the largest ArrayBuffer of this Node, received ${size}; map it in windows`,
      );
    }

    const buffer = native.openView(block.id, offset, size);
    if (buffer === null) {
      throw new VkmemError(
        'ERR_UNSUPPORTED',
        'This runtime forbids an ArrayBuffer over mapped memory, as Electron does; use write() and read()',
      );
    }
    this.#open.set(key, { id: results[0]!, buffer });
    if (known !== undefined) native.closeView(known.id);
    block.opened(this);
    return buffer;
  }

  close(): void {
    for (const { id } of this.#open.values()) this.#block.context.native.closeView(id);
    this.#open.clear();
    this.#block.closed(this);
  }
}
