import { uint32, unknownName, wrongType } from '../base/arguments.js';
import { translate } from './other-names.js';

/** A set of flags: their names, or the raw number. */
export type Mask<Name extends string> = readonly Name[] | number;

/** Translates between the names and the values of one Vulkan enum or flag type. */
export class Names<Name extends string> {
  /** The value of each name, for names that the source spells out. */
  readonly values: Readonly<Record<Name, number>>;
  readonly #what: string;
  #lookup: Map<unknown, number> | undefined;

  /** `what` is how an error message calls one of these, such as 'handle type'. */
  constructor(what: string, values: Readonly<Record<Name, number>>) {
    this.#what = what;
    this.values = values;
  }

  get all(): Name[] {
    return Object.keys(this.values) as Name[];
  }

  /** The value of one name that a caller gave as `argument`. */
  parse(name: unknown, argument: string): number {
    return this.#lookup?.get(name) ?? this.#parseFirst(name, argument);
  }

  /** The table is made on first use, which keeps it out of the time to load. */
  #parseFirst(name: unknown, argument: string): number {
    const value = (this.#lookup ??= new Map(Object.entries(this.values))).get(name);
    if (value !== undefined) return value;
    if (typeof name !== 'string') throw wrongType(`the name of a ${this.#what}`, argument, name);
    throw unknownName(this.#what, argument, name, this.all, translate(name, this.all));
  }

  /** The bits of a caller's {@link Mask}. A raw number may hold unknown bits: those are for the rules to report. */
  parseMask(mask: unknown, argument: string): number {
    if (!Array.isArray(mask)) return this.#parseRaw(mask, argument);
    let bits = 0;
    for (let i = 0; i < mask.length; i++) bits |= this.parse(mask[i], argument);
    return bits >>> 0;
  }

  #parseRaw(mask: unknown, argument: string): number {
    if (typeof mask === 'number') return uint32(mask, argument);
    throw wrongType(`an array of ${this.#what} names or a number`, argument, mask);
  }

  nameOf(value: number): Name | undefined {
    for (const name in this.values) if (this.values[name] === value) return name;
    return undefined;
  }

  /** The names of the known bits in `mask`; of a bit that has two, the first. */
  namesOf(mask: number): Name[] {
    return this.all.filter((name) => (this.values[name] & mask) !== 0 && this.nameOf(this.values[name]) === name);
  }

  /** The bits of `mask` that have no name. */
  unknownBits(mask: number): number {
    let rest = mask;
    for (const name in this.values) rest &= ~this.values[name];
    return rest >>> 0;
  }

  /** A mask as a message shows it: `['opaque-fd', 0x40000000]`. */
  show(mask: number): string {
    const unknown = this.unknownBits(mask);
    const parts = this.namesOf(mask).map((name) => `'${name}'`);
    if (unknown !== 0) parts.push(`0x${unknown.toString(16)}`);
    return `[${parts.join(', ')}]`;
  }
}
