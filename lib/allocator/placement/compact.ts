import { Slot } from './placement.js';
import { classOf } from './size-classes.js';
import type { Tlsf } from './tlsf.js';

/** What a range asks of any place that it is moved to. */
export interface Constraints {
  readonly alignment: number;
  readonly granularity: number;
}

export interface Move {
  readonly from: number;
  /** Already allocated: the mover frees one of the two slots. */
  readonly to: number;
}

/**
 * Plans one round of compaction: the last ranges go to the first holes that take them, so that the last regions drain.
 * No move depends on another, and together they are at most `maxBytes`. `movable` gives nothing for a range that stays.
 */
export function planMoves(
  tlsf: Tlsf,
  regions: readonly number[],
  movable: (slot: number) => Constraints | undefined,
  maxBytes: number,
): Move[] {
  const holes: number[] = [];
  const ranges: { slot: number; holesBefore: number }[] = [];
  for (const region of regions) {
    let holesBefore = holes.length;
    for (const hole of tlsf.holesOf(region)) holes.push(hole);
    for (const slot of tlsf.slotsOf(region)) {
      while (holesBefore < holes.length && tlsf.offsetOf(holes[holesBefore]!) < tlsf.offsetOf(slot)) holesBefore++;
      ranges.push({ slot, holesBefore });
    }
  }

  // Holes only shrink, so the search for a size resumes where the last for a like size ended. Else it is quadratic.
  const resumeAt = new Map<number, number>();
  const moves: Move[] = [];
  let bytesLeft = maxBytes;
  for (const { slot, holesBefore } of ranges.reverse()) {
    const size = tlsf.sizeOf(slot);
    const constraints = size <= bytesLeft ? movable(slot) : undefined;
    if (constraints === undefined) continue;
    let index = resumeAt.get(classOf(size)) ?? 0;
    for (; index < holesBefore; index++) {
      const hole = holes[index]!;
      const to =
        hole === Slot.None ? hole : tlsf.allocateIn(hole, size, constraints.alignment, constraints.granularity);
      if (to === Slot.None) continue;
      holes[index] = tlsf.holeAfter(to);
      moves.push({ from: slot, to });
      bytesLeft -= size;
      break;
    }
    resumeAt.set(classOf(size), index);
  }
  return moves;
}
