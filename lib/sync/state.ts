import { disposedError, type Violation } from '../base/errors.js';
import { Wait } from '../base/wait.js';
import { explainFdLimit } from '../driver/fd-limit.js';
import type { LogicalDevice } from '../driver/logical-device.js';
import type { ExternalHandle } from '../handles/external-handle.js';
import { HandleCache } from '../handles/handle-cache.js';
import { checkSemaphoreUse } from '../validate/check.js';
import type { ExportSource } from '../validate/rules/semaphore-handles.js';
import type { SemaphoreUse, semaphoreUseRules } from '../validate/rules/semaphore-use.js';
import { semaphoreHandleTypes, type SemaphoreHandleType } from '../vk/generated/enums.js';
import type { SyncContext } from './context.js';

/** One wait for a semaphore, or one signal of it. */
export interface Operation {
  readonly kind: 'wait' | 'signal';
  /** The member or the list that it was asked for through, which chooses its rules. */
  readonly through: keyof typeof semaphoreUseRules;
  /** What messages call it. */
  readonly path: string;
  readonly value: bigint | undefined;
  /** Belongs to the call that asked for it. Aborting it ends that call. */
  readonly controller: AbortController;
}

/**
 * What lies behind a `DeviceSemaphore`. Operations are kept on the host until they can be performed at once, so the
 * device's queue never waits, and an operation that is abandoned leaves nothing behind in the driver.
 */
export abstract class SemaphoreState {
  readonly context: SyncContext;
  readonly device: LogicalDevice;
  readonly exportTypes: number;
  abstract readonly timeline: boolean;
  /** In the order of the calls. */
  protected readonly pending = new Set<Operation>();
  protected readonly handles = new HandleCache<SemaphoreHandleType>((type) => this.fetchHandle(type));
  readonly #id: number | undefined;
  /** Those of `pending` that are holding their calls up now. */
  readonly #awaited = new Map<Operation, Wait<void>>();
  #updateQueued = false;
  #disposed = false;

  /** Takes over `id`, the addon's id of the `VkSemaphore`. A sync file needs none. */
  protected constructor(context: SyncContext, id: number | undefined, exportTypes: number) {
    this.context = context;
    this.device = context.device;
    this.exportTypes = exportTypes;
    this.#id = id;
    context.semaphores.add(this);
  }

  get disposed(): boolean {
    return this.#disposed;
  }

  protected get id(): number {
    return this.#id!;
  }

  /** Whether the operation has nothing more to wait for. Once true, it stays so. */
  abstract isReady(operation: Operation): boolean;

  /** Performs an operation that is ready and breaks no rule. */
  abstract perform(operation: Operation): void;

  /** What the rules need to know of the semaphore, as the operations before this one will leave it. */
  protected abstract describe(operation: Operation): Omit<SemaphoreUse, 'path' | 'value'>;

  /** Has {@link update} called when one of these waits may have become ready through another process. */
  protected abstract watch(waits: readonly Operation[]): void;

  checkLive(): void {
    if (this.#disposed) throw disposedError('DeviceSemaphore');
  }

  check(operation: Operation): Violation[] | undefined {
    this.checkLive();
    const { through, path, value } = operation;
    return checkSemaphoreUse(through, { path, value, ...this.describe(operation) }, this.device.profile.limits);
  }

  add(operation: Operation): void {
    this.pending.add(operation);
  }

  /** For an operation that has been performed or abandoned. */
  remove(operation: Operation): void {
    this.#awaited.delete(operation);
    if (this.pending.delete(operation)) this.update();
  }

  /** Rejects if the operation's controller is aborted first. */
  untilReady(operation: Operation): Promise<void> {
    const wait = new Wait<void>();
    wait.abortWith(operation.controller.signal, () => this.remove(operation));
    this.#awaited.set(operation, wait);
    this.update();
    return wait.promise;
  }

  describeForExport(): ExportSource {
    const kinds = Array.from(this.pending, ({ kind }) => kind);
    const { timeline, exportTypes } = this;
    return {
      timeline,
      exportTypes,
      signaled: false,
      waitPending: kinds.includes('wait'),
      signalPending: kinds.includes('signal'),
    };
  }

  /** A handle that belongs to the caller. */
  exportHandle(type: SemaphoreHandleType): ExternalHandle<SemaphoreHandleType> {
    return this.handles.duplicate(type);
  }

  dispose(): void {
    this.#disposed = true;
    this.context.semaphores.delete(this);
    this.fail(disposedError('DeviceSemaphore'));
    this.watch([]);
    this.handles.dispose();
    if (this.#id !== undefined) this.device.native.destroySemaphore(this.#id);
  }

  /** The pending operations that were asked for before this one. */
  protected *before(operation: Operation): Generator<Operation> {
    for (const earlier of this.pending) {
      if (earlier === operation) return;
      yield earlier;
    }
  }

  /** Whether an earlier call is yet to signal. One call's own signals are performed together, in their order. */
  protected followsSignal(operation: Operation): boolean {
    for (const { kind, controller } of this.before(operation))
      if (kind === 'signal' && controller !== operation.controller) return true;
    return false;
  }

  /** Lets the calls go on whose operations have become ready. Many changes in one tick cost one look at them all. */
  protected update(): void {
    if (this.#updateQueued) return;
    this.#updateQueued = true;
    queueMicrotask(() => this.#resolveReady());
  }

  #resolveReady(): void {
    this.#updateQueued = false;
    if (this.#disposed) return;
    try {
      for (const [operation, wait] of this.#awaited) {
        if (!this.isReady(operation)) continue;
        this.#awaited.delete(operation);
        wait.resolve();
      }
      this.watch([...this.#awaited.keys()].filter(({ kind }) => kind === 'wait'));
    } catch (error) {
      this.fail(error);
    }
  }

  /** Ends every call that has an operation pending. */
  protected fail(error: unknown): void {
    for (const { controller } of this.pending) controller.abort(error);
  }

  protected fetchHandle(type: SemaphoreHandleType): number {
    try {
      return this.device.native.exportSemaphore(this.id, semaphoreHandleTypes.values[type]);
    } catch (error) {
      throw explainFdLimit(error, 'export the semaphore');
    }
  }
}
