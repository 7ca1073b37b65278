import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';

/** Calls `body` with a new folder outside the checkout, and removes that once `body` has returned or settled. */
export function inTemporaryFolder(body) {
  const folder = mkdtempSync(join(tmpdir(), 'vkmem-'));
  const remove = () => rmSync(folder, { recursive: true, force: true });
  let result;
  try {
    result = body(folder);
    return result instanceof Promise ? result.finally(remove) : result;
  } finally {
    if (!(result instanceof Promise)) remove();
  }
}
