// The bytes that a round trip writes, and the check that they arrived.
import { createHash } from 'node:crypto';

import { SAMPLES, type Resource, type SampleName } from './samples.js';

/** What both processes know of one round trip. */
export interface Trip {
  /** How many bytes `write` takes. */
  readonly size: number;
  /** Makes the patterns differ from those that an earlier cell left in recycled memory. */
  readonly seed: string;
  /** The sample, if its bytes are checked through `map()` as well. */
  readonly maps: SampleName | null;
}

const PURPOSES = {
  offer: 'what the exporter wrote',
  answer: 'what the importer wrote',
  neighbour: 'what a neighbour in the block held',
};

export function pattern({ size, seed }: Trip, purpose: keyof typeof PURPOSES): Buffer {
  return createHash('shake128', { outputLength: size }).update(`${seed} ${purpose}`).digest();
}

/** `mapped` is an earlier mapping of the resource, to be used instead of a new one. */
export async function expectPattern(
  resource: Resource,
  trip: Trip,
  purpose: keyof typeof PURPOSES,
  mapped?: ArrayBuffer,
): Promise<void> {
  const expected = pattern(trip, purpose);
  compare(await resource.read(), expected, 'bytes', PURPOSES[purpose]);
  if (trip.maps === null) return;
  const bytes = new Uint8Array(mapped ?? resource.map());
  resource.invalidate();
  compare(SAMPLES[trip.maps].fromMapped!(resource, bytes), expected, 'mapped bytes', PURPOSES[purpose]);
}

function compare(actual: Uint8Array, expected: Buffer, noun: string, what: string): void {
  if (expected.equals(actual)) return;
  const differs = (byte: number, index: number) => byte !== actual[index];
  const first = expected.findIndex(differs);
  throw new Error(
    `${expected.filter(differs).length} of ${expected.length} ${noun} differ from ${what}; ` +
      `byte ${first} is ${actual[first]}, not ${expected[first]}`,
  );
}
