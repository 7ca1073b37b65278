import { pathOf } from './address.js';
import { Channel } from './channel.js';
import { nativeChannel } from './native.js';
import { readConnectOptions, type ConnectOptions } from './options.js';
import { retryConnect } from './retry.js';

/**
 * Connects to the server of that name or path; see {@link listen}. If there is none, it rejects with `ERR_NO_SERVER` at
 * once, unless `wait` is given. It always waits while the server's backlog is full.
 */
export async function connect<Incoming = unknown, Outgoing = Incoming>(
  name: string,
  options?: ConnectOptions,
): Promise<Channel<Incoming, Outgoing>> {
  const { allowOtherUsers, ...waiting } = readConnectOptions(options);
  const path = pathOf(name);
  return retryConnect(path, waiting, () =>
    Channel.open<Incoming, Outgoing>((onReady) => nativeChannel().connect(path, allowOtherUsers, onReady)),
  );
}
