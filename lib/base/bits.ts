// Masks of 32 bits. JavaScript's operators make bit 31 a sign, so every result here is unsigned again.

export function lowestBit(mask: number): number {
  return (mask & -mask) >>> 0;
}

/** Each bit of a mask as a mask of its own, lowest first. */
export function bitsOf(mask: number): number[] {
  const bits: number[] = [];
  for (let rest = mask; rest !== 0; rest &= rest - 1) bits.push(lowestBit(rest));
  return bits;
}

export function hasBit(mask: number, index: number): boolean {
  return index < 32 && ((mask >>> index) & 1) === 1;
}
