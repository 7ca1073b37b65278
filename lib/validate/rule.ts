// The words in which rules are written.
import type { Violation } from '../base/errors.js';
import { IMPORT_KINDS, type Import, type ImportKind, type Place } from '../chain/link.js';
import { structures, type Links, type Slot } from '../chain/links.js';
import type { Request } from '../chain/request.js';
import { memoryProperties } from '../vk/generated/enums.js';
import type { DeviceCapabilities } from './capabilities.js';
import type { Facts } from './gather.js';

export type Fault = Omit<Violation, 'vuid'>;

/** Nothing if the rule holds or does not apply; else where it is broken, or the fact without which it cannot tell. */
export type Finding = Fault | Fault[] | { readonly needs: string } | undefined;

export interface Rule<A, B = DeviceCapabilities, C = Facts> {
  readonly vuid: string;
  readonly summary: string;
  readonly check: (a: A, b: B, c: C) => Finding;
}

export function rule<A, B = DeviceCapabilities, C = Facts>(
  vuid: string,
  summary: string,
  check: Rule<A, B, C>['check'],
): Rule<A, B, C> {
  return { vuid, summary, check };
}

/** `message` continues a sentence that starts with the member's path. */
export function violation({ at }: { readonly at: Place }, member: string | undefined, message: string): Fault {
  return { path: (member && at.paths[member]) ?? at.path, message };
}

export function needs(fact: string): Finding {
  return { needs: fact };
}

/** Rules that apply only to requests with one of the bits of `trigger`, so that most requests meet few rules. */
export interface Group {
  readonly trigger: number;
  readonly rules: readonly Rule<Request>[];
}

export type With<Name extends Slot> = Request & Pick<Links, Name>;
export type Importing = Request & { readonly imported: Import };

// A trigger has the structures' own bits, then one for each kind of import, then these.
const FIRST_IMPORT_BIT = Object.keys(structures).length;
const ALWAYS = 1 << (FIRST_IMPORT_BIT + IMPORT_KINDS.length);
const UNUSUAL = ALWAYS << 1;

const GUARDED_MEMORY = memoryProperties.values.protected | memoryProperties.values['device-coherent'];

function importBit(kind: ImportKind): number {
  return 1 << (FIRST_IMPORT_BIT + IMPORT_KINDS.indexOf(kind));
}

export function triggersOf(request: Request, { memoryTypes }: DeviceCapabilities): number {
  const { present, imported, ambiguous, wrongTag, memoryTypeIndex } = request;
  const guarded = (memoryTypes[memoryTypeIndex]?.propertyFlags ?? 0) & GUARDED_MEMORY;
  const isUnusual = ambiguous || wrongTag !== undefined || guarded !== 0;
  return ALWAYS | (isUnusual ? UNUSUAL : 0) | present | (imported === undefined ? 0 : importBit(imported.kind));
}

export function always(rules: Rule<Request>[]): Group {
  return { trigger: ALWAYS, rules };
}

/** For an ambiguous chain, a head with the wrong tag, or a memory type that needs a feature. */
export function unusual(rules: Rule<Request>[]): Group {
  return { trigger: UNUSUAL, rules };
}

export function given<Name extends Slot>(slot: Name, rules: Rule<With<Name>>[]): Group {
  return { trigger: structures[slot].bit, rules: rules as Rule<Request>[] };
}

export function importing(kinds: readonly ImportKind[], rules: Rule<Importing>[]): Group {
  return { trigger: kinds.reduce((bits, kind) => bits | importBit(kind), 0), rules: rules as Rule<Request>[] };
}
