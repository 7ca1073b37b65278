// The words in which rules are written.
import type { Violation } from '../base/errors.js';
import { IMPORT_KINDS, type Import, type ImportKind, type Place } from '../chain/link.js';
import type { Links, Slot } from '../chain/links.js';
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

/** Rules that apply only to some shapes of request, so that most requests meet few rules. */
export interface Group {
  /** May depend on nothing but what {@link shapeOf} tells apart. */
  readonly applies: (request: Request, device: DeviceCapabilities) => boolean;
  /** A function, so that V8 compiles only the rules that a program meets, and none while the package loads. */
  readonly rules: () => readonly Rule<Request>[];
}

export type With<Name extends Slot> = Request & Pick<Links, Name>;
export type Importing = Request & { readonly imported: Import };

const GUARDED_MEMORY = memoryProperties.values.protected | memoryProperties.values['device-coherent'];

function isUnusual({ ambiguous, wrongTag, memoryTypeIndex }: Request, { memoryTypes }: DeviceCapabilities): boolean {
  const type = memoryTypes[memoryTypeIndex];
  const needsFeature = type !== undefined && ((type.propertyFlags & GUARDED_MEMORY) !== 0 || type.tileMemory);
  return ambiguous || wrongTag !== undefined || needsFeature;
}

/** One number for the structures of a request, its kind of import, and whether it is unusual. */
export function shapeOf(request: Request, device: DeviceCapabilities): number {
  const { present, imported } = request;
  const kind = imported === undefined ? IMPORT_KINDS.length : IMPORT_KINDS.indexOf(imported.kind);
  return (present * (IMPORT_KINDS.length + 1) + kind) * 2 + Number(isUnusual(request, device));
}

export function always(rules: Group['rules']): Group {
  return { applies: () => true, rules };
}

/** For an ambiguous chain, a head with the wrong tag, or a memory type that needs a feature. */
export function unusual(rules: Group['rules']): Group {
  return { applies: isUnusual, rules };
}

export function given<Name extends Slot>(slot: Name, rules: () => Rule<With<Name>>[]): Group {
  return { applies: (request) => request[slot] !== undefined, rules: rules as Group['rules'] };
}

export function importing(kinds: readonly ImportKind[], rules: () => Rule<Importing>[]): Group {
  return {
    applies: ({ imported }) => imported !== undefined && kinds.includes(imported.kind),
    rules: rules as Group['rules'],
  };
}
