import { VkmemError } from '../base/errors.js';
import { WINDOWS } from '../handles/native.js';

/**
 * A process with no fd to spare is told that there is no loader, no driver or no memory, and sent looking in the wrong
 * place. Gives the error that says what is so, or else `cause`.
 */
export function explainFdLimit(cause: unknown, action: string): unknown {
  if (WINDOWS) return cause;
  const { closeSync, openSync } = process.getBuiltinModule('node:fs');
  try {
    closeSync(openSync('/dev/null', 'r'));
    return cause;
  } catch (error) {
    if (!['EMFILE', 'ENFILE'].includes((error as NodeJS.ErrnoException).code ?? '')) return cause;
    const advice = 'dispose handles and exportable memory that are no longer needed, or raise "ulimit -n"';
    return new VkmemError('ERR_TOO_MANY_HANDLES', `Cannot ${action} (too many open files): ${advice}`, { cause });
  }
}
