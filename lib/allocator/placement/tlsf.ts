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
    this.ints[Slot.None * Int.Stride + Free.List] = Free.InUse;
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
    return this.#isFree(slot) && this.ints[slot * Int.Stride + Int.After] === Slot.None;
  }

  allocate(size: number, alignment: number, grain: number): number {
    const index = this.#index;
    const step = alignment > grain ? alignment : grain;
    const span = paddedSize(size, alignment, grain);
    const sizeClass = classOf(span);
    for (let tier = 0; tier < Lists.Count; tier += 1 << Lists.ClassBits) {
      let from = tier + sizeClass;
      for (let probe = 1, list; (list = nextList(index, from)) >= 0; probe++) {
        const hole = index[list]!;
        if (this.#take(hole, size, span, step)) return hole;
        // Any range of a class above that of `span + step` fits, wherever it starts.
        from = probe < Tuning.Probes ? list + 1 : tier + classOf(span + step) + 1;
      }
    }
    return Slot.None;
  }

  search(size: number, alignment: number, grain: number): number {
    const index = this.#index;
    for (let tier = 0; tier < Lists.Count; tier += 1 << Lists.ClassBits) {
      for (let list = nextList(index, tier + classOf(size)); list >= 0; list = nextList(index, list + 1)) {
        for (let hole = index[list]!; hole !== Slot.None; hole = this.ints[hole * Int.Stride + Free.Next]!) {
          if (this.allocateIn(hole, size, alignment, grain) !== Slot.None) return hole;
        }
      }
    }
    return Slot.None;
  }

  allocateFirst(region: number, size: number, alignment: number, grain: number): number {
    return this.allocateIn(this.firsts[region]!, size, alignment, grain);
  }

  /** Allocates at the start of one free range, if it fits. See {@link holeAfter} for what is left of that range. */
  allocateIn(hole: number, size: number, alignment: number, grain: number): number {
    return this.#take(hole, size, paddedSize(size, alignment, grain), Math.max(alignment, grain)) ? hole : Slot.None;
  }

  free(slot: number): number {
    const { doubles, ints } = this;
    const at = slot * Int.Stride;
    const before = ints[at + Int.Before]!;
    const after = ints[at + Int.After]!;
    let span = doubles[slot * Double.Stride + Double.Span]!;
    const region = ints[at + Int.Region]!;
    this.#fill[2 * region]! += span;
    if (ints[before * Int.Stride + Free.List] !== Free.InUse) {
      doubles[slot * Double.Stride + Double.Offset] = doubles[before * Double.Stride + Double.Offset]!;
      span += doubles[before * Double.Stride + Double.Span]!;
      this.#unlist(before);
      this.remove(before);
    }
    if (ints[after * Int.Stride + Free.List] !== Free.InUse) {
      span += doubles[after * Double.Stride + Double.Span]!;
      this.#unlist(after);
      this.remove(after);
    }
    doubles[slot * Double.Stride + Double.Span] = span;
    this.#list(slot);
    return (ints[at + Int.Before]! | ints[at + Int.After]!) === Slot.None ? region : -1;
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
    const after = this.ints[slot * Int.Stride + Int.After]!;
    return this.#isFree(after) ? after : Slot.None;
  }

  #isFree(slot: number): boolean {
    return this.ints[slot * Int.Stride + Free.List] !== Free.InUse;
  }

  /** Turns a hole into a range in use, if it fits. What is left on either side gets new slots. */
  #take(hole: number, size: number, span: number, step: number): boolean {
    const { doubles, ints } = this;
    const at = hole * Int.Stride;
    const offset = doubles[hole * Double.Stride + Double.Offset]!;
    const end = offset + doubles[hole * Double.Stride + Double.Span]!;
    const after = ints[at + Int.After]!;
    const start = roundUp(offset, step);
    let stop = start + span;
    if (stop > end) {
      // Nothing follows the end of a region, so padding may be cut short there.
      if (after !== Slot.None || start + size > end) return false;
      stop = end;
    }
    const before = ints[at + Int.Before]!;
    const region = ints[at + Int.Region]!;
    this.#unlist(hole);
    this.#fill[2 * region]! -= stop - start;
    doubles[hole * Double.Stride + Double.Offset] = start;
    doubles[hole * Double.Stride + Double.Span] = stop - start;
    ints[at + Int.Padding] = stop - start - size;
    ints[at + Free.List] = Free.InUse;
    if (start > offset) this.#list(this.insert(region, offset, start - offset, before, hole));
    if (stop < end) this.#list(this.insert(region, stop, end - stop, hole, after));
    return true;
  }

  #list(slot: number): void {
    const { ints } = this;
    const index = this.#index;
    const fill = this.#fill;
    const at = slot * Int.Stride;
    const region = ints[at + Int.Region]!;
    const tier = fill[2 * region]! * fill[2 * region + 1]!;
    const list = (tier << Lists.ClassBits) | classOf(this.doubles[slot * Double.Stride + Double.Span]!);
    const next = index[list]!;
    ints[at + Free.List] = list;
    ints[at + Free.Previous] = Slot.None;
    ints[at + Free.Next] = next;
    ints[next * Int.Stride + Free.Previous] = slot;
    index[list] = slot;
    index[Index.Words + (list >> 5)]! |= 1 << list;
    index[Index.Summaries + (list >> 10)]! |= 1 << (list >> 5);
  }

  #unlist(slot: number): void {
    const { ints } = this;
    const previous = ints[slot * Int.Stride + Free.Previous]!;
    const next = ints[slot * Int.Stride + Free.Next]!;
    ints[next * Int.Stride + Free.Previous] = previous;
    ints[previous * Int.Stride + Free.Next] = next;
    if (previous !== Slot.None) return;
    const index = this.#index;
    const list = ints[slot * Int.Stride + Free.List]!;
    index[list] = next;
    if (next === Slot.None && (index[Index.Words + (list >> 5)]! &= ~(1 << list)) === 0) {
      index[Index.Summaries + (list >> 10)]! &= ~(1 << (list >> 5));
    }
  }
}

function paddedSize(size: number, alignment: number, grain: number): number {
  // Powers of two less one are masks, of which `|` gives the larger and `&` the smaller.
  return size + (-size & ((grain - 1) | ((alignment - 1) & (Tuning.MaxPadding - 1))));
}
