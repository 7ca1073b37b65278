import { systemError } from '../handles/native.js';
import { pathOf } from './address.js';
import { Channel } from './channel.js';
import { nativeChannel, WOULD_BLOCK } from './native.js';
import { readChannelOptions, type ChannelOptions } from './options.js';
import { Wait } from '../base/wait.js';

const LONGEST_PAUSE_MS = 100;

/**
 * Connects to the server of that name or path; see {@link listen}. Rejects with `ERR_NO_SERVER` at once if there is
 * none, and waits while the server's backlog is full.
 */
export async function connect(name: string, options?: ChannelOptions): Promise<Channel> {
  const { signal, allowOtherUsers } = readChannelOptions(options);
  const path = pathOf(name);
  // Neither system announces room in a full backlog, short of blocking a thread that no signal could free.
  for (let ms = 1; ; ms = Math.min(2 * ms, LONGEST_PAUSE_MS)) {
    signal?.throwIfAborted();
    const result = Channel.open((onReady) => nativeChannel().connect(path, allowOtherUsers, onReady));
    if (typeof result !== 'number') return result;
    if (result !== WOULD_BLOCK) {
      throw systemError(result, `connect to ${path}`, {
        ERR_NO_SERVER: 'no server listens there; call listen() with the same name first',
        ERR_ACCESS_DENIED: 'the server is of another user; both sides need allowOtherUsers, and access to the path',
      });
    }
    await pause(ms, signal);
  }
}

function pause(ms: number, signal: AbortSignal | undefined): Promise<undefined> {
  const wait = new Wait<undefined>();
  const timer = setTimeout(wait.resolve.bind(wait, undefined), ms);
  if (signal) wait.abortWith(signal, clearTimeout.bind(null, timer));
  return wait.promise;
}
