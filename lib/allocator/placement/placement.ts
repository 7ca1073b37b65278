// Placement decides where in some regions of bytes a range goes. It knows nothing of Vulkan or of what a region is.

/** No slot. Slot 0 is never handed out, so a link may be written to it without a test. */
export const enum Slot {
  None = 0,
}

/** A slot is 40 bytes of one buffer, so that reading a range costs one cache miss: two doubles, then six integers. */
export const enum Double {
  Offset = 0,
  /** The bytes that the range keeps from others: its size and its padding. */
  Span = 1,
  Stride = 5,
}

export const enum Int {
  Before = 4,
  After = 5,
  Region = 6,
  Padding = 7,
  // 8 and 9 are the algorithm's own. So is 7 while the range is free.
  Stride = 10,
}

/** The largest alignment or grain. */
export const MAX_GRAIN = 2 ** 31;

/** Exact up to 2^53: `&` keeps the low 32 bits of any integer, and a power of two up to 2^31 needs no more. */
export function roundUp(value: number, step: number): number {
  return value + (-value & (step - 1));
}

/** The table of ranges that the algorithms share. Regions and slots are small integers, reused once given back. */
export abstract class Placement {
  protected doubles = new Float64Array(16 * Double.Stride);
  protected ints = new Int32Array(this.doubles.buffer);
  /** By region, the slot that its chain of `After` links starts with. */
  protected readonly firsts: number[] = [];
  readonly #vacantRegions: number[] = [];
  #vacantSlot: number = Slot.None;
  #slotCount = 1;

  /** Adds `size` empty bytes, and gives the region's number. */
  abstract addRegion(size: number): number;

  /** Forgets a region, which must be empty. */
  abstract removeRegion(region: number): void;

  abstract isEmpty(region: number): boolean;

  /**
   * The slot of a new range, or `Slot.None`. The range starts at a multiple of `alignment`, and shares no page of
   * `grain` bytes with another. Both are powers of two.
   */
  abstract allocate(size: number, alignment: number, grain: number): number;

  /** Like `allocate`, but takes the time to look everywhere: for when the alternative is to fail. */
  abstract search(size: number, alignment: number, grain: number): number;

  /** Like `allocate`, at the start of an empty region that is large enough. */
  abstract allocateFirst(region: number, size: number, alignment: number, grain: number): number;

  /** Gives the slot's region if that is now empty, and -1 otherwise. */
  abstract free(slot: number): number;

  /** The slots in use in a region, by offset. */
  abstract slotsOf(region: number): number[];

  regionOf(slot: number): number {
    return this.ints[slot * Int.Stride + Int.Region]!;
  }

  offsetOf(slot: number): number {
    return this.doubles[slot * Double.Stride + Double.Offset]!;
  }

  spanOf(slot: number): number {
    return this.doubles[slot * Double.Stride + Double.Span]!;
  }

  /** The size that was asked for. */
  sizeOf(slot: number): number {
    return this.spanOf(slot) - this.ints[slot * Int.Stride + Int.Padding]!;
  }

  protected chainOf(region: number): number[] {
    const slots = [];
    for (let slot = this.firsts[region]!; slot !== Slot.None; slot = this.ints[slot * Int.Stride + Int.After]!) {
      slots.push(slot);
    }
    return slots;
  }

  protected newRegion(): number {
    return this.#vacantRegions.pop() ?? this.firsts.push(Slot.None) - 1;
  }

  protected dropRegion(region: number): void {
    this.firsts[region] = Slot.None;
    this.#vacantRegions.push(region);
  }

  /** A new range, linked between two others. It may replace `doubles` and `ints`. */
  protected insert(region: number, offset: number, span: number, before: number, after: number): number {
    let slot = this.#vacantSlot;
    if (slot === Slot.None) slot = this.#append();
    else this.#vacantSlot = this.ints[slot * Int.Stride + Int.After]!;
    const { doubles, ints } = this;
    doubles[slot * Double.Stride + Double.Offset] = offset;
    doubles[slot * Double.Stride + Double.Span] = span;
    ints[slot * Int.Stride + Int.Region] = region;
    ints[slot * Int.Stride + Int.Before] = before;
    ints[slot * Int.Stride + Int.After] = after;
    ints[before * Int.Stride + Int.After] = slot;
    ints[after * Int.Stride + Int.Before] = slot;
    if (before === Slot.None) this.firsts[region] = slot;
    return slot;
  }

  /** Unlinks a range from its neighbours and gives its slot back. */
  protected remove(slot: number): void {
    const { ints } = this;
    const before = ints[slot * Int.Stride + Int.Before]!;
    const after = ints[slot * Int.Stride + Int.After]!;
    ints[before * Int.Stride + Int.After] = after;
    ints[after * Int.Stride + Int.Before] = before;
    if (before === Slot.None) this.firsts[this.regionOf(slot)] = after;
    ints[slot * Int.Stride + Int.After] = this.#vacantSlot;
    this.#vacantSlot = slot;
  }

  #append(): number {
    if (this.#slotCount * Int.Stride === this.ints.length) {
      // By half and not double: the table is most of what a live allocation costs.
      const ints = new Int32Array(Math.ceil(this.#slotCount * 1.5) * Int.Stride);
      ints.set(this.ints);
      this.ints = ints;
      this.doubles = new Float64Array(ints.buffer);
    }
    return this.#slotCount++;
  }
}
