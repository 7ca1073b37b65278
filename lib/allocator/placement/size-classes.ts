const bits = new DataView(new ArrayBuffer(8));

/** 32 classes for each power of two up to 2^53 fit in this many bits. */
export const enum Classes {
  Bits = 11,
  Mask = (1 << Bits) - 1,
}

/** A double's exponent and the top five bits of its mantissa are the two levels of TLSF, for sizes of any width. */
export function classOf(size: number): number {
  bits.setFloat64(0, size, true);
  return (bits.getInt32(4, true) >> 15) - 1023 * 32;
}

function lowestBit(word: number): number {
  return 31 - Math.clz32(word & -word);
}

/** A set of size classes that finds its next member in constant time. */
export class ClassSet {
  /** A word for each power of two. */
  readonly #words = new Int32Array(64);
  /** A bit for each word that is not 0. */
  readonly #summary = new Int32Array(2);

  add(sizeClass: number): void {
    this.#words[sizeClass >> 5]! |= 1 << sizeClass;
    this.#summary[sizeClass >> 10]! |= 1 << (sizeClass >> 5);
  }

  delete(sizeClass: number): void {
    if ((this.#words[sizeClass >> 5]! &= ~(1 << sizeClass)) === 0) {
      this.#summary[sizeClass >> 10]! &= ~(1 << (sizeClass >> 5));
    }
  }

  /** The least member from `sizeClass` up, or -1. */
  from(sizeClass: number): number {
    let index = sizeClass >> 5;
    const near = this.#words[index]! & (-1 << sizeClass);
    if (near !== 0) return (index << 5) | lowestBit(near);
    const far = this.#summary[index >> 5]! & (-2 << index);
    if (far !== 0) index = (index & 32) | lowestBit(far);
    else if (index < 32 && this.#summary[1] !== 0) index = 32 | lowestBit(this.#summary[1]!);
    else return -1;
    return (index << 5) | lowestBit(this.#words[index]!);
  }
}
