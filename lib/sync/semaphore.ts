import { integer, uint64 } from '../base/arguments.js';
import { throwIfViolated, VkmemError } from '../base/errors.js';
import { showMembers } from '../base/inspect.js';
import { readSignal, type WaitOptions } from '../base/wait.js';
import { ExportedSemaphore } from '../handles/exported-semaphore.js';
import type { ExternalHandle } from '../handles/external-handle.js';
import { isOpaque, PLATFORM_SEMAPHORE_TYPES } from '../handles/handle-types.js';
import { WINDOWS } from '../handles/native.js';
import { checkExportSemaphore } from '../validate/check.js';
import { semaphoreHandleTypes, type SemaphoreHandleType } from '../vk/generated/enums.js';
import type { Operation, SemaphoreState } from './state.js';
import { Synchronization } from './synchronization.js';
import type { TimelineState } from './timeline.js';

/**
 * A `VkSemaphore`, through which a transfer tells another process or API that it has ended, or waits to be told. A
 * binary one is signalled and waited for in turns. A timeline one holds a number that only grows.
 */
export class DeviceSemaphore implements Disposable {
  readonly #state: SemaphoreState;

  /** @internal */
  constructor(state: SemaphoreState) {
    this.#state = state;
  }

  /** @internal Undefined for anything else, a proxy or a borrowed prototype included. */
  static stateOf(value: unknown): SemaphoreState | undefined {
    return typeof value === 'object' && value !== null && #state in value ? value.#state : undefined;
  }

  /** True for a timeline semaphore, false for a binary one. */
  get timeline(): boolean {
    return this.#state.timeline;
  }

  /** True once it, or its device, has been disposed. */
  get disposed(): boolean {
    return this.#state.disposed;
  }

  /** The value that a timeline semaphore has now. */
  get value(): bigint {
    this.#check('wait', 'value', undefined);
    return (this.#state as TimelineState).readValue();
  }

  /** Raises a timeline semaphore to `value` at once. */
  signal(value: bigint | number): void {
    this.#state.perform(this.#check('signal', 'signal', readTimelineValue(value, 'value')));
  }

  /** Resolves once a timeline semaphore has reached `value`. It holds the process open until then. */
  async wait(value: bigint | number, options?: WaitOptions): Promise<void> {
    const semaphore = this.#state;
    const wait = { semaphore, ...onHost('wait', 'wait', readTimelineValue(value, 'value')) };
    const sync = new Synchronization('wait()', semaphore.device, { operations: [wait], signal: readSignal(options) });
    try {
      if (!sync.isReady('wait')) await sync.untilReady('wait');
    } finally {
      sync.end();
    }
  }

  /** A handle as {@link exportHandle} gives it, and the descriptor that an importer needs with it. */
  export(type?: SemaphoreHandleType): ExportedSemaphore {
    const handle = this.exportHandle(type);
    const { deviceUUID, driverUUID } = this.#state.device.profile;
    return new ExportedSemaphore(handle, {
      version: 1,
      kind: 'semaphore',
      handleType: handle.type,
      timeline: this.timeline,
      ...(isOpaque(handle.type) && { deviceUUID, driverUUID }),
    });
  }

  /**
   * A new handle, which is the caller's to dispose. Default: the platform's opaque type if it was created for that. A
   * 'sync-fd' stands for one signal, so the semaphore has to be signalled, and the export unsignals it.
   */
  exportHandle(type?: SemaphoreHandleType): ExternalHandle<SemaphoreHandleType> {
    const state = this.#state;
    if (type !== undefined) semaphoreHandleTypes.parse(type, 'type');
    state.checkLive();
    const chosen = type ?? defaultType(state.exportTypes);
    throwIfViolated('export()', checkExportSemaphore(state.describeForExport(), chosen, WINDOWS ? 'win32' : 'fd'));
    return state.exportHandle(chosen);
  }

  /** Destroys it. The calls that are yet to wait for it or to signal it reject. Exported handles stay valid. */
  dispose(): void {
    if (!this.disposed) this.#state.dispose();
  }

  /** The same as `dispose()`. */
  [Symbol.dispose](): void {
    this.dispose();
  }

  #check(kind: Operation['kind'], through: 'value' | 'signal', value: bigint | undefined): Operation {
    const operation = { ...onHost(kind, through, value), controller: new AbortController() };
    throwIfViolated(through === 'value' ? 'Reading value' : 'signal()', this.#state.check(operation));
    return operation;
  }
}

showMembers(DeviceSemaphore, ['timeline']);

/** @internal */
export function readTimelineValue(value: unknown, name: string): bigint {
  return typeof value === 'number' ? BigInt(integer(value, name)) : uint64(value, name);
}

function onHost(kind: Operation['kind'], through: Operation['through'], value: bigint | undefined) {
  return { kind, through, value, path: 'semaphore' };
}

function defaultType(exportTypes: number): SemaphoreHandleType {
  const type = PLATFORM_SEMAPHORE_TYPES.find((each) => (semaphoreHandleTypes.values[each] & exportTypes) !== 0);
  if (type !== undefined) return type;
  throw new VkmemError(
    'ERR_NOT_EXPORTABLE',
    'Cannot export this semaphore: give createSemaphore() "exportable: true"; to pass an imported one on, send the handle that it came from',
  );
}
