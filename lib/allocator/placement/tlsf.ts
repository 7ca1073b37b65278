import { Double, Int, Placement, roundUp, Slot } from './placement.js';
import { Classes, classOf, ClassSet } from './size-classes.js';

const enum Free {
  Previous = 7,
  Next = 8,
  /** The list that a free range is in, made of its tier and size class, and `InUse` for any other. */
  List = 9,
  InUse = -1,
}

const enum Tuning {
  /** A range is padded to its alignment up to this. The sliver left otherwise costs a slot and is seldom of use. */
  MaxPadding = 256,
  /** How many ranges that may be too small are tried, in search of a close fit. */
  Probes = 4,
  Tiers = 4,
}

/**
 * Two-level segregated fit (Masmano et al., 2004). The free lists span all regions, so the time to allocate or free
 * depends on the number of neither ranges nor regions.
 *
 * The closest fit alone would keep every region a little in use for ever. So there are a few tiers of lists: a hole is
 * filed by how full its region is at that moment, and the fullest are served first, which lets the others drain.
 */
export class Tlsf extends Placement {
  readonly #heads = new Int32Array(Tuning.Tiers << Classes.Bits);
  readonly #classes = Array.from({ length: Tuning.Tiers }, () => new ClassSet());
  /** By region. */
  readonly #sizes: number[] = [];
  readonly #freeBytes: number[] = [];

  constructor() {
    super();
    // The ends of a region then look like neighbours that are in use.
    this.ints[Slot.None * Int.Stride + Free.List] = Free.InUse;
  }

  addRegion(size: number): number {
    const region = this.newRegion();
    this.#sizes[region] = this.#freeBytes[region] = size;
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
    return this.#freeBytes[region] === this.#sizes[region];
  }

  allocate(size: number, alignment: number, grain: number): number {
    const step = Math.max(alignment, grain);
    const span = paddedSize(size, alignment, grain);
    for (let tier = 0; tier < Tuning.Tiers; tier++) {
      const hole = this.#find(tier, size, span, step);
      if (hole !== Slot.None) return this.#take(hole, size, span, step);
    }
    return Slot.None;
  }

  search(size: number, alignment: number, grain: number): number {
    for (const [tier, classes] of this.#classes.entries()) {
      for (let sizeClass = classes.from(classOf(size)); sizeClass >= 0; sizeClass = classes.from(sizeClass + 1)) {
        let hole = this.#heads[(tier << Classes.Bits) | sizeClass]!;
        for (; hole !== Slot.None; hole = this.ints[hole * Int.Stride + Free.Next]!) {
          const slot = this.allocateIn(hole, size, alignment, grain);
          if (slot !== Slot.None) return slot;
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
    const step = Math.max(alignment, grain);
    const span = paddedSize(size, alignment, grain);
    return this.#fits(hole, size, span, step) ? this.#take(hole, size, span, step) : Slot.None;
  }

  free(slot: number): boolean {
    const { doubles, ints } = this;
    const before = ints[slot * Int.Stride + Int.Before]!;
    const after = ints[slot * Int.Stride + Int.After]!;
    this.#freeBytes[this.regionOf(slot)]! += this.spanOf(slot);
    if (this.#isFree(before)) {
      doubles[slot * Double.Stride + Double.Offset] = this.offsetOf(before);
      this.#absorb(slot, before);
    }
    if (this.#isFree(after)) this.#absorb(slot, after);
    this.#list(slot);
    return (ints[slot * Int.Stride + Int.Before]! | ints[slot * Int.Stride + Int.After]!) === Slot.None;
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

  #find(tier: number, size: number, span: number, step: number): number {
    const classes = this.#classes[tier]!;
    let sizeClass = classOf(span);
    for (let probe = 0; probe < Tuning.Probes; probe++) {
      sizeClass = classes.from(sizeClass);
      if (sizeClass < 0) return Slot.None;
      const hole = this.#heads[(tier << Classes.Bits) | sizeClass++]!;
      if (this.#fits(hole, size, span, step)) return hole;
    }
    // Any range of a class above this one fits, wherever it starts.
    sizeClass = classes.from(classOf(span + step - 1) + 1);
    return sizeClass < 0 ? Slot.None : this.#heads[(tier << Classes.Bits) | sizeClass]!;
  }

  #fits(hole: number, size: number, span: number, step: number): boolean {
    const offset = this.offsetOf(hole);
    const room = offset + this.spanOf(hole) - roundUp(offset, step);
    // Nothing follows the end of a region, so padding may be cut short there.
    return room >= span || (room >= size && this.ints[hole * Int.Stride + Int.After] === Slot.None);
  }

  #take(hole: number, size: number, span: number, step: number): number {
    this.#unlist(hole);
    const region = this.regionOf(hole);
    const offset = this.offsetOf(hole);
    const end = offset + this.spanOf(hole);
    const start = roundUp(offset, step);
    const stop = Math.min(start + span, end);
    this.#freeBytes[region]! -= stop - start;
    if (start > offset) {
      this.#list(this.insert(region, offset, start - offset, this.ints[hole * Int.Stride + Int.Before]!, hole));
    }
    if (stop < end) this.#list(this.insert(region, stop, end - stop, hole, this.ints[hole * Int.Stride + Int.After]!));
    const { doubles, ints } = this;
    doubles[hole * Double.Stride + Double.Offset] = start;
    doubles[hole * Double.Stride + Double.Span] = stop - start;
    ints[hole * Int.Stride + Int.Padding] = stop - start - size;
    ints[hole * Int.Stride + Free.List] = Free.InUse;
    return hole;
  }

  #absorb(slot: number, neighbour: number): void {
    this.doubles[slot * Double.Stride + Double.Span]! += this.spanOf(neighbour);
    this.#unlist(neighbour);
    this.remove(neighbour);
  }

  #list(slot: number): void {
    const { ints } = this;
    const sizeClass = classOf(this.spanOf(slot));
    const region = this.regionOf(slot);
    const tier = tierOf(this.#freeBytes[region]! / this.#sizes[region]!);
    const list = (tier << Classes.Bits) | sizeClass;
    const next = this.#heads[list]!;
    ints[slot * Int.Stride + Free.List] = list;
    ints[slot * Int.Stride + Free.Previous] = Slot.None;
    ints[slot * Int.Stride + Free.Next] = next;
    ints[next * Int.Stride + Free.Previous] = slot;
    this.#heads[list] = slot;
    this.#classes[tier]!.add(sizeClass);
  }

  #unlist(slot: number): void {
    const { ints } = this;
    const previous = ints[slot * Int.Stride + Free.Previous]!;
    const next = ints[slot * Int.Stride + Free.Next]!;
    ints[next * Int.Stride + Free.Previous] = previous;
    ints[previous * Int.Stride + Free.Next] = next;
    if (previous !== Slot.None) return;
    const list = ints[slot * Int.Stride + Free.List]!;
    this.#heads[list] = next;
    if (next === Slot.None) this.#classes[list >> Classes.Bits]!.delete(list & Classes.Mask);
  }
}

function paddedSize(size: number, alignment: number, grain: number): number {
  return roundUp(size, Math.max(grain, Math.min(alignment, Tuning.MaxPadding)));
}

function tierOf(freeShare: number): number {
  return Math.min(Tuning.Tiers - 1, freeShare * Tuning.Tiers) | 0;
}
