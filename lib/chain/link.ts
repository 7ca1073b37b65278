// What the parser makes of one structure of a chain.
import type { chainLayouts } from '../vk/generated/structures.js';
import type { Reference } from './reference.js';
import type { StructureName } from './structures.js';

/** One structure of a chain that has been read. Its members have the names that they have in C. */
export interface Link {
  readonly at: ChainPlace;
}

export interface Member {
  readonly name: string;
  readonly type: string;
  readonly offset: number;
  readonly size: number;
}

/** What is known of one kind of structure. */
export interface Structure {
  readonly name: StructureName;
  /** Where a `Request` keeps it. */
  readonly slot: string;
  readonly bit: number;
  readonly layout: (typeof chainLayouts)[StructureName];
  readonly members: readonly Member[];
  /** The keys that a caller's object may have. */
  readonly keys: readonly string[];
  readonly places: ChainPlace[];
  readonly read: (given: Readonly<Record<string, unknown>>, at: ChainPlace) => Link;
  readonly importOf: ((link: Link) => Import | undefined) | undefined;
}

/** The paths by which messages name a structure and its members. */
export interface Place {
  /** Such as `pNext[1]`. */
  readonly path: string;
  /** Such as `{ deviceMask: 'pNext[1].deviceMask' }`. */
  readonly paths: Readonly<Record<string, string>>;
}

export interface ChainPlace<Member extends string = string> extends Place {
  readonly structure: Structure;
  readonly paths: Readonly<Record<Member, string>>;
}

/** The kinds of import operation. */
export const IMPORT_KINDS = [
  'win32',
  'fd',
  'host',
  'android',
  'zircon',
  'collection',
  'screen',
  'metal',
  'ohos',
] as const;
export type ImportKind = (typeof IMPORT_KINDS)[number];

export interface Import {
  readonly kind: ImportKind;
  readonly link: Link;
  /** 0 for a buffer collection, which has none. */
  readonly handleType: number;
  /** The member of `link` that names the payload. */
  readonly member: string;
  /** The fd, Win32 handle or host pointer; undefined if it is null, and for the other kinds. */
  readonly handle: Reference | undefined;
}
