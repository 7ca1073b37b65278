// Linux's own fences: that of a sync file, and those that drivers attach to a dma-buf while they use it.
import { addonPart } from '../handles/addon.js';
import type { ExternalHandle } from '../handles/external-handle.js';
import { SIGNALED_SYNC_FD } from '../handles/handle-types.js';
import { systemError } from '../handles/native.js';
import { isReady, waitUntilReady } from '../handles/poll.js';

/** native/posix/fence_module.cc. */
interface NativeFences {
  syncFileStatus(fd: number): number | undefined;
  syncDmaBuf(fd: number, write: boolean, end: boolean): number;
}

const nativeFences = () => addonPart('fences') as NativeFences;

/** 1 once signalled, 0 before, or the negative status with which its fence failed. Undefined for any other fd. */
export function syncFileStatus(fd: number): number | undefined {
  return fd === SIGNALED_SYNC_FD ? 1 : nativeFences().syncFileStatus(fd);
}

/** A dma-buf that is about to be used. A read has to wait for its writers, and a write for its readers too. */
export interface DmaBufAccess {
  readonly dmaBuf: ExternalHandle;
  readonly write: boolean;
}

export function hasPendingFences({ dmaBuf, write }: DmaBufAccess): boolean {
  return !isReady(dmaBuf.value, write ? 'write' : 'read');
}

export function waitForFences({ dmaBuf, write }: DmaBufAccess, signal: AbortSignal): Promise<void> {
  return waitUntilReady(dmaBuf.value, write ? 'write' : 'read', signal);
}

/**
 * Tells the exporters that the host is about to use their dma-bufs, so that they can maintain its caches, and gives the
 * function that ends that use. It blocks while fences are pending, so wait for those first.
 */
export function beginCpuAccess(accesses: readonly DmaBufAccess[]): () => void {
  const begun: DmaBufAccess[] = [];
  const end = () => {
    for (const access of begun.splice(0)) if (!access.dmaBuf.disposed) syncDmaBuf(access, true);
  };
  try {
    for (const access of accesses) {
      syncDmaBuf(access, false);
      begun.push(access);
    }
  } catch (error) {
    end();
    throw error;
  }
  return end;
}

function syncDmaBuf({ dmaBuf, write }: DmaBufAccess, end: boolean): void {
  const status = nativeFences().syncDmaBuf(dmaBuf.value, write, end);
  if (status < 0) throw systemError(status, `${end ? 'end' : 'begin'} the host's access to the dma-buf`);
}
