import type { ChainPlace, Place, Structure } from './link.js';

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
