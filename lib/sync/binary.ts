import { vulkanError } from '../driver/native.js';
import { ExternalHandle } from '../handles/external-handle.js';
import type { ExportSource } from '../validate/rules/semaphore-handles.js';
import type { SemaphoreUse } from '../validate/rules/semaphore-use.js';
import { semaphoreHandleTypes, type SemaphoreHandleType } from '../vk/generated/enums.js';
import type { SyncContext } from './context.js';
import { SemaphoreState, type Operation } from './state.js';
import { WaitThread } from './wait-thread.js';

/**
 * A binary semaphore. Until it has an opaque handle, this process sees every signal and wait, so its state is a flag
 * here and the driver is told only for an export. With one, signals go to the driver, and waits to a proxy device.
 */
export class BinaryState extends SemaphoreState {
  readonly timeline = false;
  /** Whether there is a signal that is this process's to take. */
  protected signaled = false;
  /** Whether the `VkSemaphore` has been given a signal from here that no wait from here has taken. */
  protected submitted = false;
  /** The opaque handle that other processes may have too. */
  #shared: ExternalHandle<SemaphoreHandleType> | undefined;
  #proxyWait: WaitThread | undefined;

  /** Takes over `imported`, the opaque handle that the payload came from. */
  constructor(
    context: SyncContext,
    id: number | undefined,
    exportTypes: number,
    imported?: ExternalHandle<SemaphoreHandleType>,
  ) {
    super(context, id, exportTypes);
    this.#shared = imported;
  }

  isReady(operation: Operation): boolean {
    const [first] = this.pending;
    if (this.#shared === undefined || this.signaled) return operation === first;
    // A signal may pass a wait, which could be waiting for just that.
    return operation.kind === 'signal' && !this.followsSignal(operation);
  }

  perform({ kind }: Operation): void {
    if (kind === 'wait') {
      // The signal is there, so this does not hold the queue up.
      if (this.submitted && this.#shared === undefined) this.device.native.submitWait(this.id);
      this.signaled = this.submitted = false;
    } else if (this.#shared === undefined) {
      this.signaled = true;
    } else {
      this.#submitSignal();
    }
  }

  override describeForExport(): ExportSource {
    const source = super.describeForExport();
    const waitPending = source.waitPending || this.#proxyWait !== undefined;
    return { ...source, waitPending, signaled: this.signaled || this.submitted };
  }

  override exportHandle(type: SemaphoreHandleType): ExternalHandle<SemaphoreHandleType> {
    if (type !== 'sync-fd' && this.#shared !== undefined) return super.exportHandle(type);
    if (this.signaled && !this.submitted) this.#submitSignal();
    if (type === 'sync-fd') {
      const file = ExternalHandle.own(type, this.fetchHandle(type));
      this.signaled = this.submitted = false;
      return file;
    }
    this.#shared = super.exportHandle(type);
    this.signaled = false;
    this.update();
    return super.exportHandle(type);
  }

  override dispose(): void {
    this.#proxyWait?.stop();
    this.#shared?.dispose();
    super.dispose();
  }

  protected describe(operation: Operation): Omit<SemaphoreUse, 'path' | 'value'> {
    // Another process may signal a shared one, or take its signal, at any time between two calls here.
    const unsignaled = this.#shared === undefined ? false : undefined;
    let signaled = this.signaled || unsignaled;
    for (const { kind, controller } of this.before(operation)) {
      signaled = kind === 'signal' || (controller === operation.controller ? false : unsignaled);
    }
    return { current: undefined, signaled };
  }

  /** A queue's wait cannot be cancelled. If it outlasts its call, the signal that it takes is kept for the next. */
  protected watch(waits: readonly Operation[]): void {
    const [first] = this.pending;
    const isAwaited = first !== undefined && waits.includes(first);
    if (isAwaited && this.#shared !== undefined) this.#proxyWait ??= this.#startProxyWait(this.#shared);
    this.#proxyWait?.keepAlive(isAwaited);
  }

  #submitSignal(): void {
    this.device.native.submitSignal(this.id);
    this.submitted = true;
  }

  #startProxyWait({ type, value }: ExternalHandle<SemaphoreHandleType>): WaitThread {
    const { native } = this.device;
    const { proxyDevices } = this.context;
    const proxyDevice = proxyDevices.acquire();
    try {
      const proxy = native.createSemaphore(proxyDevice, false, 0n, 0);
      native.importSemaphore(proxy, semaphoreHandleTypes.values[type], value);
      const start = (ended: () => void) => native.startBinaryWait(this.id, proxy, ended);
      return new WaitThread(this.device, start, (result) => {
        this.#proxyWait = undefined;
        if (result === undefined || result < 0) {
          proxyDevices.destroy(proxyDevice);
          if (result !== undefined) this.fail(vulkanError('Waiting for the binary semaphore', result));
          return;
        }
        native.destroySemaphore(proxy);
        proxyDevices.release(proxyDevice);
        this.signaled = true;
        this.submitted = false;
        this.update();
      });
    } catch (error) {
      proxyDevices.destroy(proxyDevice);
      throw error;
    }
  }
}
