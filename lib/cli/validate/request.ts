// Turns an allocate info as people write it into the library's form: one flat chain, tagged by structure names.
import { object, outOfRange, string, unknownName, wrongType } from '../../base/arguments.js';
import type { MemoryAllocateInfo } from '../../validate/index.js';
import { allocateInfoLayout, chainLayouts } from '../../vk/generated/structures.js';
import * as spell from './spelling.js';
import { mask, single, VOCABULARIES, type Spelling } from './spelling.js';

interface Layout {
  readonly sType: number;
  readonly sTypeName: string;
  readonly providedBy: string;
  readonly members: Readonly<Record<string, { readonly type: string; readonly size: number }>>;
}

const HEAD = 'VkMemoryAllocateInfo';
const LAYOUTS = new Map<string, Layout>(Object.entries({ [HEAD]: allocateInfoLayout, ...chainLayouts }));

const attributes = spell.record({
  nLength: spell.asGiven,
  lpSecurityDescriptor: spell.address,
  bInheritHandle: spell.truth,
});

/** By C type. Any other type is an address if it has 8 bytes, and else a plain number. */
const SPELLINGS: Readonly<Record<string, Spelling>> = {
  VkDeviceSize: single(),
  VkMemoryAllocateFlags: mask(VOCABULARIES.allocateFlag),
  VkExternalMemoryHandleTypeFlags: mask(VOCABULARIES.handleType),
  // Two bits where one belongs break a rule, which is for the rules to report.
  VkExternalMemoryHandleTypeFlagBits: mask(VOCABULARIES.handleType),
  VkExternalMemoryHandleTypeFlagsNV: mask(VOCABULARIES.handleTypeNV),
  VkExportMetalObjectTypeFlagBitsEXT: mask(VOCABULARIES.metalObjectType),
  DWORD: mask(VOCABULARIES.access),
  float: spell.float,
  int: (value, path) =>
    typeof value === 'string' && /^\s*-[1-9]\d*\s*$/.test(value) ? Number(value) : single()(value, path),
  HANDLE: (value, path) =>
    value === -1 || value === '-1' || value === 'INVALID_HANDLE_VALUE'
      ? BigInt.asUintN(64, -1n)
      : spell.address(value, path),
  LPCWSTR: (value) => (value === 'NULL' || value === 0 ? null : value),
  'SECURITY_ATTRIBUTES*': spell.nullOr((value, path) => {
    // The library fills in nLength itself.
    const { lpSecurityDescriptor, bInheritHandle } = attributes(value, path);
    return { lpSecurityDescriptor, bInheritHandle };
  }),
};

export function readRequest(json: unknown): MemoryAllocateInfo {
  const { pNext, ...head } = object(json, 'the allocate info');
  const chain: object[] = [];
  appendChain(chain, pNext, 'pNext');
  return { ...readStructure({ sType: HEAD, ...head }, ''), pNext: chain } as MemoryAllocateInfo;
}

/** Follows arrays and nested pNext members alike, in the order in which a driver would meet the structures. */
function appendChain(chain: object[], next: unknown, path: string): void {
  if (spell.isNull(next)) return;
  if (typeof next !== 'object') throw wrongType('the structure itself, an array of structures or null', path, next);
  const items: readonly unknown[] = Array.isArray(next) ? next : [next];
  for (const item of items) {
    const place = `pNext[${chain.length}]`;
    const { pNext, ...members } = object(item, place);
    chain.push(readStructure(members, place));
    appendChain(chain, pNext, `${place}.pNext`);
  }
}

function readStructure(given: Readonly<Record<string, unknown>>, path: string): object {
  const sType = structureName(given.sType, path === '' ? 'sType' : `${path}.sType`);
  // A structure with the head's tag, and the head with another's, break rules; their members are read all the same.
  const layout =
    path === '' ? allocateInfoLayout : sType === HEAD ? chainLayouts.VkMemoryAllocateFlagsInfo : LAYOUTS.get(sType)!;
  const members = Object.entries<Layout['members'][string]>(layout.members).map(
    ([name, { type, size }]): [string, Spelling] => [
      name,
      SPELLINGS[type] ?? (size === 8 ? spell.address : name === 'deviceMask' ? mask() : single()),
    ],
  );
  return { ...spell.respell(given, Object.fromEntries(members), path), sType };
}

function structureName(sType: unknown, path: string): string {
  return spell.agreed(typeof sType === 'number' ? String(sType) : string(sType, path), path, (tag) => {
    const number = spell.parseInteger(tag);
    const folded = tag.toLowerCase();
    for (const [name, layout] of LAYOUTS) {
      // What became part of core Vulkan keeps the name of its KHR extension as an alias.
      const core = /^VK_VERSION_1_[1-9]/.test(layout.providedBy) ? folded.replace(/_?khr$/, '') : folded;
      if (number === BigInt(layout.sType) || core === name.toLowerCase() || core === layout.sTypeName.toLowerCase()) {
        return name;
      }
    }
    if (number !== undefined) throw outOfRange(`the number of a structure that extends ${HEAD}`, path, sType);
    const known = [...LAYOUTS].map(([name, { sTypeName }]) => (tag.includes('_') ? sTypeName : name));
    throw unknownName('sType', path, tag, known);
  });
}
