import { boolean, options } from '../base/arguments.js';
import { checkSignal, type WaitOptions } from '../base/wait.js';

/** The options of `listen` and `connect`. The signal covers only that call. */
export interface ChannelOptions extends WaitOptions {
  /** Talk to processes of other users too. Both sides must allow it, and meet at a path. Default: false. */
  readonly allowOtherUsers?: boolean | undefined;
}

/** The options of `connect`. */
export interface ConnectOptions extends ChannelOptions {
  /** If there is no server yet, wait for one to appear. Default: false. */
  readonly wait?: boolean | undefined;
}

/** @internal */
export function readConnectOptions(given: unknown = {}) {
  const { signal, allowOtherUsers, wait } = options(given, 'options', ['signal', 'allowOtherUsers', 'wait']);
  return { ...readChannelOptions({ signal, allowOtherUsers }), wait: boolean(wait, 'options.wait', false) };
}

/** @internal */
export function readChannelOptions(given: unknown = {}): { signal: AbortSignal | undefined; allowOtherUsers: boolean } {
  const { signal, allowOtherUsers } = options(given, 'options', ['signal', 'allowOtherUsers']);
  return { allowOtherUsers: boolean(allowOtherUsers, 'options.allowOtherUsers', false), signal: checkSignal(signal) };
}
