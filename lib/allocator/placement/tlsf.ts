import { Double, Int, Placement, roundUp, Slot } from './placement.js';
import { classOf, Index, Lists, nextList } from './size-classes.js';

const enum Free {
  Previous = 7,
  Next = 8,
  /** The list that a free range is in, and `InUse` for any other. */
  List = 9,
  InUse = -1,
}

const enum Tuning {
  /** A range is padded to its alignment up to this. The sliver left otherwise costs a slot and is seldom of use. */
  MaxPadding = 256,
  /** How many ranges that may be too small are tried, in search of a close fit. */
  Probes = 4,
}

/**
 * Two-level segregated fit (Masmano et al., 2004). The free lists span all regions, so the time to allocate or free
 * depends on the number of neither ranges nor regions.
 *
 * The closest fit alone would keep every region a little in use for ever. So there are a few tiers of lists: a hole is
 * filed by how full its region is at that moment, and the fullest are served first, which lets the others drain.
 *
 * The hot methods index the tables themselves: V8 inlines only so much, and the calls that are left cost dearly.
 */
export class Tlsf extends Placement {
  readonly #index = new Int32Array(Index.Length);
  /** By region: its free bytes, and the factor that turns those into its tier. */
  readonly #fill: number[] = [];

  constructor() {
    super();
    // The ends of a region then look like neighbours that are in use.
    this.ints[Slot.None + Free.List] = Free.InUse;
  }

  addRegion(size: number): number {
    const region = this.newRegion();
    this.#fill[2 * region] = size;
    this.#fill[2 * region + 1] = (Lists.Tiers - 0.001) / size;
    this.#list(this.insert(region, 0, size, Slot.None, Slot.None));
    return region;
  }

  removeRegion(region: number): void {
    const slot = this.firsts[region]!;
    this.#unlist(slot);
    this.remove(slot);
    this.dropRegion(region);
  }

  isEmpty(region: number): boolean {
    const slot = this.firsts[region]!;
    return this.#isFree(slot) && this.ints[slot + Int.After] === Slot.None;
  }

  allocate(size: number, alignment: number, granularity: number): number {
    const index = this.#index;
    const step = alignment > granularity ? alignment : granularity;
    const span = paddedSize(size, alignment, granularity);
    const sizeClass = classOf(span);
    for (let tier = 0; tier < Lists.Count; tier += 1 << Lists.ClassBits) {
      let from = tier + sizeClass;
      for (let queries = 1, list; (list = nextList(index, from)) >= 0; queries++) {
        const hole = index[list]!;
        if (this.#take(hole, size, span, step)) return hole;
        // Any range of a class above that of `span + step` fits, wherever it starts.
        from = queries < Tuning.Probes ? list + 1 : tier + classOf(span + step) + 1;
      }
    }
    return Slot.None;
  }

  search(size: number, alignment: number, granularity: number): number {
    const index = this.#index;
    for (let tier = 0; tier < Lists.Count; tier += 1 << Lists.ClassBits) {
      for (let list = nextList(index, tier + classOf(size)); list >= 0; list = nextList(index, list + 1)) {
        for (let hole = index[list]!; hole !== Slot.None; hole = this.ints[hole + Free.Next]!) {
          if (this.allocateIn(hole, size, alignment, granularity) !== Slot.None) return hole;
        }
      }
    }
    return Slot.None;
  }

  allocateFirst(region: number, size: number, alignment: number, granularity: number): number {
    return this.allocateIn(this.firsts[region]!, size, alignment, granularity);
  }

  /** Allocates at the start of one free range, if it fits. See {@link holeAfter} for what is left of that range. */
  allocateIn(hole: number, size: number, alignment: number, granularity: number): number {
    return this.#take(hole, size, paddedSize(size, alignment, granularity), Math.max(alignment, granularity))
      ? hole
      : Slot.None;
  }

  free(slot: number): number {
    const { doubles, ints } = this;
    const before = ints[slot + Int.Before]!;
    const after = ints[slot + Int.After]!;
    let span = doubles[(slot >> 1) + Double.Span]!;
    const region = ints[slot + Int.Region]!;
    this.#fill[2 * region]! += span;
    if (ints[before + Free.List] !== Free.InUse) {
      doubles[(slot >> 1) + Double.Offset] = doubles[(before >> 1) + Double.Offset]!;
      span += doubles[(before >> 1) + Double.Span]!;
      this.#unlist(before);
      this.remove(before);
    }
    if (ints[after + Free.List] !== Free.InUse) {
      span += doubles[(after >> 1) + Double.Span]!;
      this.#unlist(after);
      this.remove(after);
    }
    doubles[(slot >> 1) + Double.Span] = span;
    this.#list(slot);
    return (ints[slot + Int.Before]! | ints[slot + Int.After]!) === Slot.None ? region : -1;
  }

  slotsOf(region: number): number[] {
    return this.chainOf(region).filter((slot) => !this.#isFree(slot));
  }

  /** The free ranges of a region, by offset. */
  holesOf(region: number): number[] {
    return this.chainOf(region).filter((slot) => this.#isFree(slot));
  }

  /** The free range that follows a slot at once, or `Slot.None`. */
  holeAfter(slot: number): number {
    const after = this.ints[slot + Int.After]!;
    return this.#isFree(after) ? after : Slot.None;
  }

  #isFree(slot: number): boolean {
    return this.ints[slot + Free.List] !== Free.InUse;
  }

  /** Turns a hole into a range in use, if it fits. What is left on either side gets new slots. */
  #take(hole: number, size: number, span: number, step: number): boolean {
    const { doubles, ints } = this;
    const offset = doubles[(hole >> 1) + Double.Offset]!;
    const end = offset + doubles[(hole >> 1) + Double.Span]!;
    const after = ints[hole + Int.After]!;
    const start = roundUp(offset, step);
    let stop = start + span;
    if (stop > end) {
      // Nothing follows the end of a region, so padding may be cut short there.
      if (after !== Slot.None || start + size > end) return false;
      stop = end;
    }
    const before = ints[hole + Int.Before]!;
    const region = ints[hole + Int.Region]!;
    this.#unlist(hole);
    this.#fill[2 * region]! -= stop - start;
    doubles[(hole >> 1) + Double.Offset] = start;
    doubles[(hole >> 1) + Double.Span] = stop - start;
    ints[hole + Int.Padding] = stop - start - size;
    ints[hole + Free.List] = Free.InUse;
    if (start > offset) this.#list(this.insert(region, offset, start - offset, before, hole));
    if (stop < end) this.#list(this.insert(region, stop, end - stop, hole, after));
    return true;
  }

  #list(slot: number): void {
    const { ints } = this;
    const index = this.#index;
    const fill = this.#fill;
    const region = ints[slot + Int.Region]!;
    const tier = fill[2 * region]! * fill[2 * region + 1]!;
    const list = (tier << Lists.ClassBits) | classOf(this.doubles[(slot >> 1) + Double.Span]!);
    const next = index[list]!;
    ints[slot + Free.List] = list;
    ints[slot + Free.Previous] = Slot.None;
    ints[slot + Free.Next] = next;
    ints[next + Free.Previous] = slot;
    index[list] = slot;
    index[Index.Words + (list >> 5)]! |= 1 << list;
    index[Index.Summaries + (list >> 10)]! |= 1 << (list >> 5);
  }

  #unlist(slot: number): void {
    const { ints } = this;
    const previous = ints[slot + Free.Previous]!;
    const next = ints[slot + Free.Next]!;
    ints[next + Free.Previous] = previous;
    ints[previous + Free.Next] = next;
    if (previous !== Slot.None) return;
    const index = this.#index;
    const list = ints[slot + Free.List]!;
    index[list] = next;
    if (next === Slot.None && (index[Index.Words + (list >> 5)]! &= ~(1 << list)) === 0) {
      index[Index.Summaries + (list >> 10)]! &= ~(1 << (list >> 5));
    }
  }
}

function paddedSize(size: number, alignment: number, granularity: number): number {
  // Powers of two less one are masks, of which `|` gives the larger and `&` the smaller.
  return size + (-size & ((granularity - 1) | ((alignment - 1) & (Tuning.MaxPadding - 1))));
}
