// Reads a caller's allocate info, each property once. What is refused here is refused with `validate: false` too.
import {
  array,
  integer,
  object,
  options,
  rangeError,
  string,
  typeError,
  uint32,
  unknownName,
} from '../base/arguments.js';
import type { AllocateChain } from './allocate-info.js';
import type { Link, Structure } from './link.js';
import { memberOf, structures, type Links } from './links.js';
import { elementPath, placeOf } from './place.js';
import { Reference, type Resolver } from './reference.js';
import { Request } from './request.js';
import type { AllocateStructure } from './structures.js';

export const LONGEST_CHAIN = 64;

const HEAD_NAME = 'VkMemoryAllocateInfo';
const HEAD_KEYS = ['allocationSize', 'memoryTypeIndex', 'pNext', 'sType'] as const;
const NO_CHAIN: AllocateChain = [];
const byName = new Map<unknown, Structure>(Object.values(structures).map((structure) => [structure.name, structure]));

export function parseAllocateInfo(info: unknown): Request {
  const { sType, allocationSize, memoryTypeIndex, pNext } = options(info, 'info', HEAD_KEYS);
  const chain = array(pNext ?? NO_CHAIN, 'pNext');
  const { length } = chain;
  if (length > LONGEST_CHAIN) {
    throw rangeError(`Expected at most ${LONGEST_CHAIN} structures for pNext, received ${length}`);
  }
  const request = new Request(length);
  if (sType !== undefined && sType !== HEAD_NAME) {
    request.wrongTag = string(sType, 'sType');
    if (!byName.has(sType)) throw unknownName('sType', 'info', request.wrongTag, [HEAD_NAME]);
  }
  if (allocationSize !== undefined) request.allocationSize = integer(allocationSize, 'allocationSize');
  if (memoryTypeIndex !== undefined) request.memoryTypeIndex = uint32(memoryTypeIndex, 'memoryTypeIndex');
  for (let index = 0; index < length; index++) request.set(index, parseLink(chain[index], index));
  return request;
}

function parseLink(value: unknown, index: number): Link {
  const path = elementPath(index);
  const given = object(value, path);
  const { sType } = given;
  if ('pNext' in given) throw typeError(`Unknown member 'pNext' in ${path}; a chain is one flat array of structures`);
  const structure = byName.get(sType);
  if (structure !== undefined) return structure.read(options(given, path, structure.keys), placeOf(structure, index));

  if (sType !== HEAD_NAME) {
    const known = Object.values(structures).map(({ name }) => name);
    throw unknownName('sType', path, string(sType, `${path}.sType`), known);
  }
  // The two names differ by one word, and this slip has a rule of its own.
  if ('flags' in given || 'deviceMask' in given) {
    const { flagsInfo } = structures;
    const link = flagsInfo.read(options(given, path, flagsInfo.keys), placeOf(flagsInfo, index)) as Links['flagsInfo'];
    link.wrongTag = sType;
    return link;
  }
  throw typeError(`Expected a structure that extends ${HEAD_NAME} for ${path}, received a ${HEAD_NAME}`);
}

/** Turns the objects in a request into raw values. Call it once all of the caller's input has been read. */
export function resolveRequest({ links, present }: Request, resolver: Resolver): void {
  if ((present & WITH_REFERENCES) === 0) return;
  for (const link of links) {
    for (const member of link.at.structure.members) {
      const value = memberOf(link, member);
      if (value instanceof Reference) value.resolve(resolver);
    }
  }
}

const WITH_REFERENCES = (
  ['dedicatedInfo', 'dedicatedInfoNV', 'importFd', 'importHost', 'importWin32', 'importWin32NV'] as const
).reduce((bits, slot) => bits | structures[slot].bit, 0);

/** A checked copy of a chain, which later changes to the original do not reach. Its masks and enums are numbers. */
export function copyChain(pNext: unknown): AllocateChain {
  return parseAllocateInfo({ pNext }).links.map((link) => {
    const { name, members } = link.at.structure;
    const copy: Record<string, unknown> = { sType: name };
    for (const member of members) {
      const value = memberOf(link, member);
      copy[member.name] = value instanceof Reference ? (value.owner ?? value.value) : value;
    }
    return copy as unknown as AllocateStructure;
  });
}
