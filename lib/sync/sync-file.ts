import { VkmemError, type Violation } from '../base/errors.js';
import type { ExternalHandle } from '../handles/external-handle.js';
import { nativeHandles } from '../handles/native.js';
import { waitUntilReady } from '../handles/poll.js';
import type { SemaphoreHandleType } from '../vk/generated/enums.js';
import { BinaryState } from './binary.js';
import type { SyncContext } from './context.js';
import { syncFileStatus } from './kernel-fences.js';
import type { Operation } from './state.js';

/**
 * A binary semaphore whose first signal is a sync file's. The event loop waits for the file, which needs nothing of the
 * driver. After that one wait it is a plain binary semaphore, as is any whose payload was imported temporarily.
 */
export class SyncFileState extends BinaryState {
  #file: ExternalHandle<SemaphoreHandleType> | undefined;
  #polling: AbortController | undefined;

  /** Takes over `file`, and `id` if the driver has imported it too. */
  constructor(context: SyncContext, id: number | undefined, file: ExternalHandle<SemaphoreHandleType>) {
    super(context, id, 0);
    this.#file = file;
    this.signaled = true;
    this.submitted = id !== undefined;
  }

  override isReady(operation: Operation): boolean {
    return super.isReady(operation) && (operation.kind === 'signal' || this.#status !== 0);
  }

  override check(operation: Operation): Violation[] | undefined {
    const status = this.#status;
    if (status >= 0) return super.check(operation);
    throw new VkmemError(
      'ERR_SYSTEM',
      `The work that ${operation.path} stands for has failed (${nativeHandles().explain(status).text}); drop its result`,
    );
  }

  override perform(operation: Operation): void {
    super.perform(operation);
    this.#closeFile();
  }

  override dispose(): void {
    super.dispose();
    this.#closeFile();
  }

  protected override watch(waits: readonly Operation[]): void {
    if (waits.length === 0) {
      this.#polling?.abort();
      this.#polling = undefined;
    } else if (this.#polling === undefined && this.#file !== undefined && this.#status === 0) {
      const { signal } = (this.#polling = new AbortController());
      waitUntilReady(this.#file.value, 'read', signal).then(
        () => this.update(),
        (error: unknown) => {
          if (signal.aborted) return;
          this.#polling = undefined;
          this.fail(error);
        },
      );
    }
  }

  get #status(): number {
    return this.#file === undefined ? 1 : syncFileStatus(this.#file.value)!;
  }

  #closeFile(): void {
    this.#file?.dispose();
    this.#file = undefined;
  }
}
