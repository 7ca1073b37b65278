import type { Structure } from './links.js';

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

export const HEAD = {
  path: 'info',
  paths: { sType: 'sType', allocationSize: 'allocationSize', memoryTypeIndex: 'memoryTypeIndex', pNext: 'pNext' },
} as const satisfies Place;

const elementPaths: string[] = [];

export function elementPath(index: number): string {
  return (elementPaths[index] ??= `pNext[${index}]`);
}

/** Made once for each structure and index, so that reading a valid chain builds no strings. */
export function placeOf(structure: Structure, index: number): ChainPlace {
  const known = structure.places[index];
  if (known !== undefined) return known;
  const path = elementPath(index);
  const paths = Object.fromEntries(structure.keys.map((key) => [key, `${path}.${key}`]));
  return (structure.places[index] = { path, paths, structure });
}
