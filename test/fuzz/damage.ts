// Arbitraries that damage sound input. Input that is random all through is refused at its first byte, and tests little.
// VKMEM_TEST_FUZZ multiplies the number of runs, and VKMEM_TEST_SEED sets their seed.
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';

export function runs(count) {
  return { seed: Number(process.env.VKMEM_TEST_SEED ?? 1), numRuns: count * Number(process.env.VKMEM_TEST_FUZZ ?? 1) };
}

export const fixture = (name) =>
  JSON.parse(readFileSync(join(import.meta.dirname, `../fixtures/${name}.json`), 'utf8'));

const EDGES = [0, 1, -1, 2, 3, 0.5, 31, 32, 255, 4096, 65537, 2 ** 31, 2 ** 32 - 1, 2 ** 32, 2 ** 53 - 1, 2 ** 53];
const OTHERS = [
  undefined,
  null,
  true,
  false,
  '',
  '0',
  '__proto__',
  'constructor',
  '0x',
  '\ud800',
  [],
  {},
  [null],
  [[]],
];

/** Each member's path and value, at any depth. */
function membersOf(value, path = []) {
  if (typeof value !== 'object' || value === null) return [];
  return Object.entries(value).flatMap(([key, member]) => [
    { path: [...path, key], member },
    ...membersOf(member, [...path, key]),
  ]);
}

/** One of the samples, with up to three members dropped, replaced, moved by a little, or taken from elsewhere in them. */
export function damagedValue(samples) {
  const anyMember = fc.constantFrom(...membersOf(samples).map(({ member }) => member));
  const replacement = fc.oneof(fc.constantFrom(...EDGES), fc.constantFrom(...OTHERS), anyMember);
  const change = fc.record({ place: fc.noBias(fc.nat()), replacement, step: fc.constantFrom(0, 0, 0, 1, -1, 256) });
  return fc
    .tuple(fc.constantFrom(...samples), fc.array(change, { minLength: 1, maxLength: 3 }))
    .map(([sample, changes]) => {
      const copy = structuredClone(sample);
      for (const { place, replacement, step } of changes) {
        const members = membersOf(copy);
        const { path, member } = members[place % members.length];
        const owner = path.slice(0, -1).reduce((inner, key) => inner[key], copy);
        owner[path.at(-1)] = step !== 0 && typeof member === 'number' ? member + step : structuredClone(replacement);
      }
      return JSON.parse(JSON.stringify(copy));
    });
}

/** One of the samples, with up to three stretches of bytes dropped, repeated or overwritten. */
export function damagedBytes(samples) {
  const patch = fc.oneof(fc.constantFrom(...Buffer.from('{}[]",:\\-.e09 \n=()|\0\x01\x02\x7f')), fc.nat(255));
  const change = fc.tuple(
    fc.noBias(fc.nat()),
    fc.constantFrom(1, 1, 2, 9, 80),
    fc.constantFrom(0, 2),
    fc.option(patch),
  );
  return fc
    .tuple(fc.constantFrom(...samples), fc.array(change, { minLength: 1, maxLength: 3 }))
    .map(([sample, changes]) =>
      changes.reduce((bytes, [place, length, times, byte]) => {
        const at = place % (bytes.length + 1);
        if (byte !== null && length === 1)
          return Buffer.concat([bytes.subarray(0, at), Buffer.of(byte), bytes.subarray(at + 1)]);
        return Buffer.concat([
          bytes.subarray(0, at),
          ...Array(times).fill(bytes.subarray(at, at + length)),
          bytes.subarray(at + length),
        ]);
      }, Buffer.from(sample)),
    );
}

/** Counts how the runs of a property ended: one in which all are refused, or none, has not tested the reader. */
export class Outcomes {
  read = 0;
  refused = 0;
  readonly #isRefusal;

  /** `isRefusal` tells the errors that a reader may throw. */
  constructor(isRefusal) {
    this.#isRefusal = isRefusal;
  }

  /** What `read` gives, or undefined if it refuses in a proper way. */
  of(read) {
    try {
      const value = read();
      this.read++;
      return value;
    } catch (error) {
      if (!this.#isRefusal(error)) throw error;
      this.refused++;
      return undefined;
    }
  }

  get mixed() {
    return Math.min(this.read, this.refused) > (this.read + this.refused) / 50;
  }
}
