// Reads the options that every transfer has for synchronisation.
import { array, options, wrongType } from '../base/arguments.js';
import { checkSignal, type WaitOptions } from '../base/wait.js';
import { DeviceSemaphore, readTimelineValue } from './semaphore.js';
import type { RequestedOperation, SyncRequest } from './synchronization.js';

/** A binary semaphore by itself, or a timeline semaphore with the value to wait for or to signal. */
export type SemaphoreOperation =
  DeviceSemaphore | { readonly semaphore: DeviceSemaphore; readonly value?: bigint | number | undefined };

/** How a transfer takes turns with other processes and APIs. */
export interface SyncOptions extends WaitOptions {
  /** The transfer starts once all of these are signalled. Other transfers go ahead meanwhile. Default: none. */
  readonly waitSemaphores?: readonly SemaphoreOperation[] | undefined;
  /** These are signalled once the bytes have moved, and not at all if the transfer fails. Default: none. */
  readonly signalSemaphores?: readonly SemaphoreOperation[] | undefined;
}

/** @internal */
export const SYNC_KEYS = ['waitSemaphores', 'signalSemaphores', 'signal'] as const;

/** @internal Undefined if none of the options is there. */
export function readSyncOptions(given: Partial<Record<keyof SyncOptions, unknown>>): SyncRequest | undefined {
  const { waitSemaphores, signalSemaphores, signal } = given;
  if (waitSemaphores === undefined && signalSemaphores === undefined && signal === undefined) return undefined;
  const operations = [...readList(waitSemaphores, 'wait'), ...readList(signalSemaphores, 'signal')];
  return { operations, signal: checkSignal(signal) };
}

function readList(list: unknown = [], kind: RequestedOperation['kind']): RequestedOperation[] {
  const through = `${kind}Semaphores` as const;
  return Array.from(array(list, through), (entry, index) => {
    const path = `${through}[${index}]`;
    return { kind, through, path, ...readEntry(entry, path) };
  });
}

function readEntry(entry: unknown, path: string): Pick<RequestedOperation, 'semaphore' | 'value'> {
  const alone = DeviceSemaphore.stateOf(entry);
  if (alone !== undefined) return { semaphore: alone, value: undefined };
  if (typeof entry !== 'object' || entry === null || !('semaphore' in entry)) {
    throw wrongType(
      'a DeviceSemaphore (importSemaphore() makes one from a handle) or { semaphore, value }',
      path,
      entry,
    );
  }
  const { semaphore: given, value } = options(entry, path, ['semaphore', 'value']);
  const semaphore = DeviceSemaphore.stateOf(given);
  if (semaphore === undefined) throw wrongType('a DeviceSemaphore', `${path}.semaphore`, given);
  if (value === undefined) return { semaphore, value };
  if (!semaphore.timeline) throw wrongType('nothing, as the semaphore is binary,', `${path}.value`, value);
  return { semaphore, value: readTimelineValue(value, `${path}.value`) };
}
