// Reads the file of `--facts`, with the spellings that an allocate info may use.
import { object } from '../../base/arguments.js';
import type { AllocateFacts } from '../../validate/index.js';
import {
  address,
  asGiven,
  mask,
  nullOr,
  record,
  respell,
  single,
  truth,
  VOCABULARIES,
  type Spelling,
} from './spelling.js';

const number = single();

/** Leaves the members that are not named here to the library, which knows them all. */
function some(members: Readonly<Record<string, Spelling>>): Spelling {
  return (value, path) => respell(object(value, path), members, path);
}

const createInfo: Spelling = (value, path) => {
  const isImage = object(value, path).kind === 'image';
  return some({
    size: number,
    usage: mask(isImage ? VOCABULARIES.imageUsage : VOCABULARIES.bufferUsage),
    flags: mask(isImage ? VOCABULARIES.imageFlag : VOCABULARIES.bufferFlag),
    handleTypes: mask(VOCABULARIES.handleType),
    imageType: single(VOCABULARIES.imageType),
    format: single(VOCABULARIES.format),
    extent: some({ width: number, height: number, depth: number }),
    mipLevels: number,
    arrayLayers: number,
    samples: single(VOCABULARIES.samples),
    tiling: single(VOCABULARIES.tiling),
  })(value, path);
};

const facts = record({
  // A program wrote it, in the one spelling that it has.
  descriptor: asGiven,
  payload: some({
    valid: truth,
    foreign: truth,
    size: number,
    memoryTypeBits: mask(),
    format: single(VOCABULARIES.format),
    width: number,
    height: number,
    layers: number,
    mipLevels: number,
    hardwareBuffer: some({ format: number, usage: mask() }),
    bufferCount: number,
  }),
  resource: record({
    createInfo,
    size: number,
    external: asGiven,
    dedicatedAllocationNV: truth,
    bufferCollection: nullOr(some({ collection: address, index: number })),
  }),
  allocationCount: number,
});

/** A file that holds a descriptor alone stands for `{ descriptor }`. */
export function readFacts(json: unknown): AllocateFacts {
  const given = object(json, 'the facts');
  return facts('version' in given ? { descriptor: given } : given, '');
}
