import { constants } from 'node:buffer';
import { rangeError } from '../base/arguments.js';
import { VkmemError } from '../base/errors.js';
import { results, type Native } from '../driver/native.js';

/** The ArrayBuffers that one object has open over a block. */
export class Views {
  readonly #native: Native;
  readonly #memory: number;
  readonly #onChange: () => void;
  readonly #open = new Map<string, { readonly id: number; readonly buffer: ArrayBuffer }>();

  constructor(native: Native, memory: number, onChange: () => void) {
    this.#native = native;
    this.#memory = memory;
    this.#onChange = onChange;
  }

  get any(): boolean {
    return this.#open.size > 0;
  }

  /** The same range gives the same buffer, so that mapping in a loop piles nothing up. */
  open(offset: number, size: number): ArrayBuffer {
    const native = this.#native;
    const key = `${offset}+${size}`;
    const known = this.#open.get(key);
    if (known !== undefined && known.buffer.byteLength > 0) return known.buffer;
    if (size > constants.MAX_LENGTH) {
      throw rangeError(
        `Expected at most ${constants.MAX_LENGTH} for size, the largest ArrayBuffer of this Node, received ${size}; map it in windows`,
      );
    }

    const buffer = native.openView(this.#memory, offset, size);
    if (buffer === null) {
      throw new VkmemError(
        'ERR_UNSUPPORTED',
        'This runtime forbids an ArrayBuffer over mapped memory, as Electron does; use write() and read()',
      );
    }
    this.#open.set(key, { id: results[0]!, buffer });
    if (known !== undefined) native.closeView(known.id);
    this.#onChange();
    return buffer;
  }

  close(): void {
    for (const { id } of this.#open.values()) this.#native.closeView(id);
    this.#open.clear();
    this.#onChange();
  }
}
