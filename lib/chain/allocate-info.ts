import type { AllocateStructure, StructureName } from './structures.js';

/** A `pNext` chain: at most 64 structures, in the order in which the driver gets them. */
export type AllocateChain = readonly AllocateStructure[];

/**
 * `VkMemoryAllocateInfo` as plain data. A function that infers `Chain` from a literal, as `allocateMemory` does, makes
 * the compiler refuse a structure that is there twice.
 */
export interface MemoryAllocateInfo<Chain extends AllocateChain = AllocateChain> {
  /** May be left out. */
  readonly sType?: 'VkMemoryAllocateInfo';
  /** In bytes. Default: 0, which only some imports and exports allow. */
  readonly allocationSize?: number | bigint;
  /** An index into the profile's `memoryTypes`. Default: 0. */
  readonly memoryTypeIndex?: number;
  /** Default: no structure. */
  readonly pNext?: (Chain & Checked<Chain>) | null;
}

/** Walks a tuple; of an array whose length is not known, nothing more is asked. */
type Checked<Chain, Seen = never> = Chain extends readonly [infer First extends AllocateStructure, ...infer Rest]
  ? readonly [
      [First['sType']] extends [Seen] ? { readonly sType: `${First['sType']} is in the chain twice` } : Exact<First>,
      ...Extract<Checked<Rest, Seen | Single<First['sType']>>, readonly unknown[]>,
    ]
  : Chain;

/** Inference switches off the compiler's own check for excess members. */
type Exact<Given> = Given extends { readonly sType: infer Name extends StructureName }
  ? Given & { readonly [Extra in Exclude<keyof Given, keyof AllocateStructure<Name>>]?: never }
  : never;

/** `Name`, if it is one certain structure that may not be repeated. */
type Single<Name, All = Name> = Name extends 'VkExportMetalObjectCreateInfoEXT'
  ? never
  : [All] extends [Name]
    ? Name
    : never;
