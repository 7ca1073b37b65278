// beginHostAccess(): the waits of read() and write(), for a caller that touches mapped bytes itself.
import { boolean, options } from '../base/arguments.js';
import { whenHostMayAccess, type Transferable } from '../queue/schedule.js';
import type { TransferQueue } from '../queue/transfer-queue.js';
import { readSyncOptions, type SyncOptions } from '../sync/options.js';

/** The options of `beginHostAccess`. */
export interface HostAccessOptions extends Omit<SyncOptions, 'signalSemaphores'> {
  /** Whether the host will change the bytes, and so has to wait for a dma-buf's readers too. Default: false. */
  readonly write?: boolean;
}

/** The time during which the host may touch a resource's mapped bytes. */
export interface HostAccessScope extends Disposable {
  /** Ends the access, and makes what the host wrote visible to devices. Does nothing the second time. */
  dispose(): void;
}

interface Mapped extends Transferable {
  readonly disposed: boolean;
  readonly block: { readonly freed: boolean } | undefined;
  flush(): void;
  invalidate(): void;
}

/** @internal */
export async function beginHostAccess(
  queue: TransferQueue,
  resource: Mapped,
  value: unknown,
): Promise<HostAccessScope> {
  const given = options(value, 'options', ['write', 'waitSemaphores', 'signal']);
  const write = boolean(given.write, 'write', false);
  const sync = readSyncOptions(given);
  let end: (() => void) | undefined;
  const dispose = () => {
    const ending = end;
    end = undefined;
    try {
      if (ending && write && !resource.disposed && !resource.block?.freed) resource.flush();
    } finally {
      ending?.();
    }
  };
  try {
    await whenHostMayAccess(
      queue,
      { call: 'beginHostAccess()', [write ? 'target' : 'source']: resource, sync },
      (ending) => {
        end = ending;
        resource.invalidate();
      },
    );
  } catch (error) {
    end?.();
    throw error;
  }
  return { dispose, [Symbol.dispose]: dispose };
}
