// Placement decides where in some regions of bytes a range goes. It knows nothing of Vulkan or of what a region is.

/** No slot. Slot 0 is never handed out, so a link may be written to it without a test. */
export const enum Slot {
  None = 0,
}

/**
 * A range is 40 bytes of one buffer, so that reading it costs one cache miss: two doubles, then six integers. Its slot
 * is where it starts, counted in integers; half of that is where it starts in doubles.
 */
export const enum Double {
  Offset = 0,
  /** The bytes that the range keeps from others: its size and its padding. */
  Span = 1,
}

export const enum Int {
  Before = 4,
  After = 5,
  Region = 6,
  Padding = 7,
  // 8 and 9 are the algorithm's own. So is 7 while the range is free.
  Stride = 10,
}

/** The largest alignment or granularity. */
export const MAX_GRANULARITY = 2 ** 31;

/** Exact up to 2^53: `&` keeps the low 32 bits of any integer, and a power of two up to 2^31 needs no more. */
export function roundUp(value: number, step: number): number {
  return value + (-value & (step - 1));
}

/** Numbers the slots 1, 2, 3 and so on, for an array that is kept beside the table. */
export function ordinalOf(slot: number): number {
  return (slot / Int.Stride) | 0;
}

/** The table of ranges that the algorithms share. Regions and slots are integers, reused once given back. */
export abstract class Placement {
  protected ints = new Int32Array(16 * Int.Stride);
  protected doubles = new Float64Array(this.ints.buffer);
  /** By region, the slot that its chain of `After` links starts with. */
  protected readonly firsts: number[] = [];
  readonly #vacantRegions: number[] = [];
  #vacantSlot: number = Slot.None;
  #end: number = Int.Stride;

  /** Adds `size` empty bytes, and gives the region's number. */
  abstract addRegion(size: number): number;

  /** Forgets a region, which must be empty. */
  abstract removeRegion(region: number): void;

  abstract isEmpty(region: number): boolean;

  /**
   * The slot of a new range, or `Slot.None`. The range starts at a multiple of `alignment`, and shares no page of
   * `granularity` bytes with another. Both are powers of two.
   */
  abstract allocate(size: number, alignment: number, granularity: number): number;

  /** Like `allocate`, but takes the time to look everywhere: for when the alternative is to fail. */
  abstract search(size: number, alignment: number, granularity: number): number;

  /** Like `allocate`, at the start of an empty region that is large enough. */
  abstract allocateFirst(region: number, size: number, alignment: number, granularity: number): number;

  /** Gives the slot's region if that is now empty, and -1 otherwise. */
  abstract free(slot: number): number;

  /** The slots in use in a region, by offset. */
  abstract slotsOf(region: number): number[];

  regionOf(slot: number): number {
    return this.ints[slot + Int.Region]!;
  }

  offsetOf(slot: number): number {
    return this.doubles[(slot >> 1) + Double.Offset]!;
  }

  spanOf(slot: number): number {
    return this.doubles[(slot >> 1) + Double.Span]!;
  }

  /** The size that was asked for. */
  sizeOf(slot: number): number {
    return this.spanOf(slot) - this.ints[slot + Int.Padding]!;
  }

  protected chainOf(region: number): number[] {
    const slots = [];
    for (let slot = this.firsts[region]!; slot !== Slot.None; slot = this.ints[slot + Int.After]!) {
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
    else this.#vacantSlot = this.ints[slot + Int.After]!;
    const { doubles, ints } = this;
    doubles[(slot >> 1) + Double.Offset] = offset;
    doubles[(slot >> 1) + Double.Span] = span;
    ints[slot + Int.Region] = region;
    ints[slot + Int.Before] = before;
    ints[slot + Int.After] = after;
    ints[before + Int.After] = slot;
    ints[after + Int.Before] = slot;
    if (before === Slot.None) this.firsts[region] = slot;
    return slot;
  }

  /** Unlinks a range from its neighbours and gives its slot back. */
  protected remove(slot: number): void {
    const { ints } = this;
    const before = ints[slot + Int.Before]!;
    const after = ints[slot + Int.After]!;
    ints[before + Int.After] = after;
    ints[after + Int.Before] = before;
    if (before === Slot.None) this.firsts[this.regionOf(slot)] = after;
    ints[slot + Int.After] = this.#vacantSlot;
    this.#vacantSlot = slot;
  }

  #append(): number {
    if (this.#end === this.ints.length) {
      // By half and not double: the table is most of what a live allocation costs.
      const ints = new Int32Array(Math.ceil(ordinalOf(this.#end) * 1.5) * Int.Stride);
      ints.set(this.ints);
      this.ints = ints;
      this.doubles = new Float64Array(ints.buffer);
    }
    return (this.#end += Int.Stride) - Int.Stride;
  }
}
