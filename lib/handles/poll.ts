// Waiting for an fd, such as a sync file or a dma-buf, without taking a thread of the pool. Not for Windows.
import { addAbortListener } from 'node:events';
import { addonPart } from './addon.js';
import { nativeHandles, systemError } from './native.js';

/** What poll(2) calls POLLIN and POLLOUT. */
export type Readiness = 'read' | 'write';

/** native/posix/poll_module.cc. A negative result is a status for `systemError`. */
interface NativePoll {
  isReady(fd: number, write: boolean): number;
  /** `onReady` may be called for nothing. `unwatch` must follow, even after a failure. */
  watch(fd: number, write: boolean, onReady: () => void): number;
  unwatch(fd: number): void;
}

const nativePoll = () => addonPart('poll') as NativePoll;

function checked(status: number, fd: number): number {
  if (status < 0) throw systemError(status, `wait for fd ${fd}`);
  return status;
}

/** An fd that cannot be polled, such as a memfd, is always ready. So is one that has failed or hung up. */
export function isReady(fd: number, readiness: Readiness): boolean {
  return checked(nativePoll().isReady(fd, readiness === 'write'), fd) > 0;
}

/** Holds the process open meanwhile. The caller may close `fd` as soon as this returns. */
export async function waitUntilReady(fd: number, readiness: Readiness, signal?: AbortSignal): Promise<void> {
  signal?.throwIfAborted();
  if (isReady(fd, readiness)) return;
  const duplicate = checked(nativeHandles().duplicate(fd), fd);
  let subscription: Disposable | undefined;
  try {
    do {
      await new Promise<void>((wake) => {
        if (signal) subscription = addAbortListener(signal, () => wake());
        checked(nativePoll().watch(duplicate, readiness === 'write', wake), fd);
      }).finally(() => {
        subscription?.[Symbol.dispose]();
        nativePoll().unwatch(duplicate);
      });
      signal?.throwIfAborted();
    } while (!isReady(duplicate, readiness));
  } finally {
    nativeHandles().close(duplicate);
  }
}
