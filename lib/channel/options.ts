import { boolean, options, wrongType } from '../base/arguments.js';

/** The options of every call that waits. */
export interface WaitOptions {
  /** Ends the wait, which rejects with the signal's reason. Default: none. */
  readonly signal?: AbortSignal | undefined;
}

/** The options of `listen` and `connect`. The signal covers only that call. */
export interface ChannelOptions extends WaitOptions {
  /** Talk to processes of other users too. Both sides must allow it, and meet at a path. Default: false. */
  readonly allowOtherUsers?: boolean | undefined;
}

/** @internal Throws the signal's reason if it has been aborted already. */
export function readSignal(given: unknown): AbortSignal | undefined {
  if (given === undefined) return undefined;
  if (given instanceof AbortSignal) throw new TypeError('Expected { signal } for options, received a bare AbortSignal');
  return checkSignal(options(given, 'options', ['signal']).signal);
}

/** @internal */
export function readChannelOptions(given: unknown = {}): { signal: AbortSignal | undefined; allowOtherUsers: boolean } {
  const { signal, allowOtherUsers } = options(given, 'options', ['signal', 'allowOtherUsers']);
  return { allowOtherUsers: boolean(allowOtherUsers, 'options.allowOtherUsers', false), signal: checkSignal(signal) };
}

function checkSignal(signal: unknown): AbortSignal | undefined {
  if (signal === undefined) return undefined;
  if (!(signal instanceof AbortSignal)) throw wrongType('an AbortSignal', 'options.signal', signal);
  signal.throwIfAborted();
  return signal;
}
