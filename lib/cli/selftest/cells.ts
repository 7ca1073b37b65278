import type { DeviceProfile, HandleType } from '../../index.js';
import { SAMPLES, type Sample, type SampleName } from './samples.js';

const PLACEMENTS = ['dedicated', 'pooled'] as const;

/** One round trip, and one entry in the tables. */
export interface Cell {
  readonly handleType: HandleType;
  readonly memoryTypeIndex: number;
  readonly resource: Sample['resource'];
  readonly sample: SampleName;
  readonly placement: (typeof PLACEMENTS)[number];
}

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

/** Every sample, placed both ways in every memory type, for each handle type that the device exports any of them as. */
export function cellsOf(profile: DeviceProfile): Cell[] {
  const variants = (Object.keys(SAMPLES) as SampleName[]).flatMap((sample) =>
    PLACEMENTS.map((placement) => ({ resource: SAMPLES[sample].resource, sample, placement })),
  );
  return (Object.keys(profile.handleTypes) as HandleType[])
    .filter((handleType) => Object.values(SAMPLES).some((sample) => sample.support(profile, handleType)?.exportable))
    .flatMap((handleType) =>
      profile.memoryTypes.flatMap((_, memoryTypeIndex) =>
        variants.map((variant) => ({ handleType, memoryTypeIndex, ...variant })),
      ),
    );
}

export function nameOf({ handleType, memoryTypeIndex, placement, sample }: Cell): string {
  return `${handleType}, memory type ${memoryTypeIndex}, ${placement} ${sample}`;
}

/** Where a cell is shown. Cells with the same title make one table. */
export function positionOf(cell: Cell): { title: string; row: string; column: string } {
  return { title: cell.handleType, row: `${cell.placement} ${cell.sample}`, column: `type ${cell.memoryTypeIndex}` };
}

export function countOf(results: readonly Outcome[], status: Outcome['status']): number {
  return results.filter((result) => result.status === status).length;
}
