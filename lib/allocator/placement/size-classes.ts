const double = new Float64Array(1);
/** Little-endian, as every supported platform is. */
const halves = new Int32Array(double.buffer);

/** A free list is numbered by its tier, then by its size class: 32 for each power of two up to 2^53. */
export const enum Lists {
  ClassBits = 11,
  Tiers = 4,
  Count = Tiers << ClassBits,
}

/** A double's exponent and the top five bits of its mantissa are the two levels of TLSF, for sizes of any width. */
export function classOf(size: number): number {
  double[0] = size;
  return (halves[1]! >> 15) - 1023 * 32;
}

/**
 * One array holds the first slot of each list, a bit for each list that is not empty, and a bit for each word of those
 * that is not 0. Shifts count modulo 32, so a number is its own position in a word.
 */
export const enum Index {
  Words = Lists.Count,
  Summaries = Words + (Lists.Count >> 5),
  Length = Summaries + (Lists.Count >> 10),
}

/** The first list from `list` up that is in the same tier and is not empty, or -1. */
export function nextList(index: Int32Array, list: number): number {
  let word = list >> 5;
  let found = index[Index.Words + word]! & (-1 << list);
  if (found === 0) {
    let summary = word >> 5;
    let words = index[Index.Summaries + summary]! & (-2 << word);
    // A tier has two summaries, the second for sizes from 4 GiB.
    if (words === 0 && (summary & 1) === 0) words = index[Index.Summaries + ++summary]!;
    if (words === 0) return -1;
    word = (summary << 5) | (31 - Math.clz32(words & -words));
    found = index[Index.Words + word]!;
  }
  return (word << 5) | (31 - Math.clz32(found & -found));
}
