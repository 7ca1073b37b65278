import { Int, Placement, roundUp, Slot } from './placement.js';

/**
 * Puts each range right after the newest one. Freeing the newest gives its room back, as in a stack; once the oldest
 * are freed, ranges wrap round to the region's start, as in a ring. Room freed in between waits for one of the two.
 * A region's chain runs from its oldest range to its newest.
 */
export class Linear extends Placement {
  /** By region; 0 once it is removed. */
  readonly #sizes: number[] = [];
  readonly #newest: number[] = [];
  #current = 0;

  addRegion(size: number): number {
    const region = this.newRegion();
    this.#sizes[region] = size;
    this.#newest[region] = Slot.None;
    return (this.#current = region);
  }

  removeRegion(region: number): void {
    this.#sizes[region] = 0;
    this.dropRegion(region);
  }

  isEmpty(region: number): boolean {
    return this.firsts[region] === Slot.None;
  }

  allocate(size: number, alignment: number, granularity: number): number {
    const count = this.#sizes.length;
    for (let tried = 0; tried < count; tried++) {
      const slot = this.#push(this.#current, size, Math.max(alignment, granularity), roundUp(size, granularity));
      if (slot !== Slot.None) return slot;
      this.#current = (this.#current + 1) % count;
    }
    return Slot.None;
  }

  search(size: number, alignment: number, granularity: number): number {
    return this.allocate(size, alignment, granularity);
  }

  allocateFirst(region: number, size: number, _alignment: number, granularity: number): number {
    return this.#add(region, 0, size, roundUp(size, granularity));
  }

  free(slot: number): number {
    const region = this.regionOf(slot);
    if (this.#newest[region] === slot) this.#newest[region] = this.ints[slot + Int.Before]!;
    this.remove(slot);
    return this.isEmpty(region) ? region : -1;
  }

  slotsOf(region: number): number[] {
    return this.chainOf(region).sort((a, b) => this.offsetOf(a) - this.offsetOf(b));
  }

  #push(region: number, size: number, step: number, span: number): number {
    const end = this.#sizes[region]!;
    const newest = this.#newest[region]!;
    if (newest === Slot.None) return size <= end ? this.#add(region, 0, size, span) : Slot.None;
    const oldest = this.offsetOf(this.firsts[region]!);
    const start = roundUp(this.offsetOf(newest) + this.spanOf(newest), step);
    const wrapped = this.offsetOf(newest) < oldest;
    if (wrapped ? start + span <= oldest : start + size <= end) return this.#add(region, start, size, span);
    return !wrapped && span <= oldest ? this.#add(region, 0, size, span) : Slot.None;
  }

  #add(region: number, offset: number, size: number, span: number): number {
    const slot = this.insert(region, offset, span, this.#newest[region]!, Slot.None);
    this.ints[slot + Int.Padding] = span - size;
    return (this.#newest[region] = slot);
  }
}
