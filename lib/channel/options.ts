import { boolean, options } from '../base/arguments.js';
import { checkSignal, type WaitOptions } from '../base/wait.js';

/** The options of `listen` and `connect`. The signal covers only that call. */
export interface ChannelOptions extends WaitOptions {
  /** Talk to processes of other users too. Both sides must allow it, and meet at a path. Default: false. */
  readonly allowOtherUsers?: boolean | undefined;
}

/** @internal */
export function readChannelOptions(given: unknown = {}): { signal: AbortSignal | undefined; allowOtherUsers: boolean } {
  const { signal, allowOtherUsers } = options(given, 'options', ['signal', 'allowOtherUsers']);
  return { allowOtherUsers: boolean(allowOtherUsers, 'options.allowOtherUsers', false), signal: checkSignal(signal) };
}
