import type { DeviceProfile, HandleType, SemaphoreHandleType } from '../../index.js';
import type { FrameCell } from './frames.js';
import { SAMPLES, type Sample, type SampleName } from './samples.js';

const PLACEMENTS = ['dedicated', 'pooled'] as const;

/** One round trip of memory, and one entry in the tables. */
export interface Cell {
  readonly handleType: HandleType;
  readonly memoryTypeIndex: number;
  readonly resource: Sample['resource'];
  readonly sample: SampleName;
  readonly placement: (typeof PLACEMENTS)[number];
}

/** Two signals from one process to the other. */
export interface SemaphoreCell {
  readonly resource: 'semaphore';
  readonly handleType: SemaphoreHandleType;
  readonly semaphoreType: 'binary' | 'timeline';
}

export type AnyCell = Cell | FrameCell | SemaphoreCell;

export interface Outcome {
  readonly status: 'passed' | 'failed' | 'skipped';
  /** Why it failed or was skipped. */
  readonly reason: string | null;
}

export type Result = AnyCell & Outcome & { readonly milliseconds: number };

export interface Report {
  readonly passed: boolean;
  /** Null if none could be opened. */
  readonly device: DeviceProfile | null;
  /** A failure that belongs to no cell. */
  readonly error: string | null;
  readonly results: readonly Result[];
}

export function cellsOf(profile: DeviceProfile, frames: readonly FrameCell[]): AnyCell[] {
  return [...memoryCellsOf(profile), ...frames, ...semaphoreCellsOf(profile)];
}

/** Every sample, placed both ways in every memory type, for each handle type that the device exports any of them as. */
function memoryCellsOf(profile: DeviceProfile): Cell[] {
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

/** One for each handle type that the device both exports and imports, for each type of semaphore. */
function semaphoreCellsOf({ semaphores }: DeviceProfile): SemaphoreCell[] {
  return (['binary', 'timeline'] as const).flatMap((semaphoreType) =>
    Object.entries(semaphores?.[semaphoreType] ?? {})
      .filter(([, { exportable, importable }]) => exportable && importable)
      .map(([type]) => ({ resource: 'semaphore', handleType: type as SemaphoreHandleType, semaphoreType })),
  );
}

export function nameOf(cell: AnyCell): string {
  if (cell.resource === 'semaphore') return `${cell.handleType}, ${cell.semaphoreType} semaphore`;
  if (cell.resource === 'frame') return `${positionOf(cell).row}, ${cell.fourcc} frame`;
  return `${cell.handleType}, memory type ${cell.memoryTypeIndex}, ${cell.placement} ${cell.sample}`;
}

/** Where a cell is shown. Cells with the same title make one table. */
export function positionOf(cell: AnyCell): { title: string; row: string; column: string } {
  if (cell.resource === 'semaphore') return { title: 'semaphore', row: cell.handleType, column: cell.semaphoreType };
  if (cell.resource === 'frame')
    return { title: 'frame', row: `${cell.handleType} ${cell.modifier ?? 'linear'}`, column: cell.fourcc };
  return { title: cell.handleType, row: `${cell.placement} ${cell.sample}`, column: `type ${cell.memoryTypeIndex}` };
}

export function countOf(results: readonly Outcome[], status: Outcome['status']): number {
  return results.filter((result) => result.status === status).length;
}
