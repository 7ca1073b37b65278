import { VkmemError, type ErrorCode } from '../base/errors.js';
import { addonPart } from './addon.js';

/** native/handles_module.cc. A negative result is a status for {@link systemError}. */
interface NativeHandles {
  duplicate(value: number): number;
  adopt(value: number): number;
  owns(value: number): 0 | 1;
  release(value: number): void;
  close(value: number): void;
  /** A file of that many zero bytes that has no name and lives in memory. Linux only. */
  createMemoryFile(size: number): number;
  duplicateInto(value: number, pid: number): number;
  /** Fills in size, device and inode. A string says what the object is if it cannot be a payload. */
  inspect(value: number, facts: BigInt64Array): number | string;
  explain(status: number): { code: ErrorCode; text: string };
}

let native: NativeHandles | undefined;

export function nativeHandles(): NativeHandles {
  return (native ??= addonPart('handles') as NativeHandles);
}

export function closeAll(fds: readonly number[]): void {
  for (const fd of fds) nativeHandles().close(fd);
}

export const WINDOWS = process.platform === 'win32';

/** What messages call a handle of this platform. */
export const HANDLE_NOUN = WINDOWS ? 'handle' : 'fd';

type Advice = Partial<Record<ErrorCode, string>>;

const USUAL_ADVICE: Advice = {
  ERR_INVALID_HANDLE: `it is not open in this process; close an ExternalHandle only through dispose()`,
  ERR_TOO_MANY_HANDLES: `dispose handles that are no longer needed${WINDOWS ? '' : ', or raise "ulimit -n"'}`,
};

/** The error for a negative status of the addon. `action` completes "Cannot …". */
export function systemError(status: number, action: string, advice?: Advice): VkmemError {
  const { code, text } = nativeHandles().explain(status);
  const remedy = advice?.[code] ?? USUAL_ADVICE[code];
  return new VkmemError(code, `Cannot ${action} (${text.replace(/[.\s]+$/, '')})${remedy ? `: ${remedy}` : ''}`);
}
