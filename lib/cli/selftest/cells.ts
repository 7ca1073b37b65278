import type { DeviceProfile, HandleType } from '../../index.js';

export const VARIANTS = [
  { resource: 'buffer', placement: 'dedicated' },
  { resource: 'buffer', placement: 'pooled' },
  { resource: 'image', placement: 'dedicated' },
  { resource: 'image', placement: 'pooled' },
] as const;

/** One round trip, and one entry in the matrix. */
export type Cell = { readonly handleType: HandleType; readonly memoryTypeIndex: number } & (typeof VARIANTS)[number];

export interface Outcome {
  readonly status: 'passed' | 'failed' | 'skipped';
  /** Why it failed or was skipped. */
  readonly reason: string | null;
}

export type Result = Cell & Outcome & { readonly milliseconds: number };

export interface Report {
  readonly passed: boolean;
  /** Null if none could be opened. */
  readonly device: DeviceProfile | null;
  /** A failure that belongs to no cell. */
  readonly error: string | null;
  readonly results: readonly Result[];
}

/** Every variant in every memory type, for each handle type that the device exports. */
export function cellsOf({ handleTypes, memoryTypes }: DeviceProfile): Cell[] {
  return Object.entries(handleTypes)
    .filter(([, { buffer, image }]) => buffer.exportable || image.exportable)
    .flatMap(([handleType]) =>
      memoryTypes.flatMap((_, memoryTypeIndex) =>
        VARIANTS.map((variant) => ({ handleType: handleType as HandleType, memoryTypeIndex, ...variant })),
      ),
    );
}

export function nameOf({ handleType, memoryTypeIndex, placement, resource }: Cell): string {
  return `${handleType}, memory type ${memoryTypeIndex}, ${placement} ${resource}`;
}

export function countOf(results: readonly Outcome[], status: Outcome['status']): number {
  return results.filter((result) => result.status === status).length;
}
