import { Wait } from '../base/wait.js';
import { systemError, WINDOWS } from '../handles/native.js';
import { WOULD_BLOCK } from './native.js';

const LONGEST_PAUSE_MS = 100;
/** Linux's -ENOTDIR. A folder that is missing may yet be made, but a file in its place is a mistake. */
const NOT_A_FOLDER = -20;

/**
 * Calls `attempt`, which gives a connection or the addon's status, until it succeeds. Neither system announces a new
 * server, or room in a full backlog, short of blocking a thread that no signal could free.
 */
export async function retryConnect<Connection extends object>(
  path: string,
  { wait, signal }: { readonly wait: boolean; readonly signal: AbortSignal | undefined },
  attempt: () => Connection | number,
): Promise<Connection> {
  for (let ms = 1; ; ms = Math.min(2 * ms, LONGEST_PAUSE_MS)) {
    signal?.throwIfAborted();
    const result = attempt();
    if (typeof result !== 'number') return result;
    if (result !== WOULD_BLOCK) {
      const hopeless = !WINDOWS && result === NOT_A_FOLDER;
      const error = systemError(result, `connect to ${path}`, {
        ERR_NO_SERVER: hopeless
          ? 'the path leads through a file; correct it'
          : 'no server listens there; call listen() with the same name first, or give { wait: true }',
        ERR_ACCESS_DENIED: 'the server is of another user; both sides need allowOtherUsers, and access to the path',
      });
      if (!wait || hopeless || error.code !== 'ERR_NO_SERVER') throw error;
    }
    await pause(signal, ms);
  }
}

/** The wait before something that has failed is tried again. */
export function pause(signal?: AbortSignal, ms = LONGEST_PAUSE_MS): Promise<undefined> {
  const wait = new Wait<undefined>();
  const timer = setTimeout(wait.resolve.bind(wait, undefined), ms);
  if (signal) wait.abortWith(signal, clearTimeout.bind(null, timer));
  return wait.promise;
}
