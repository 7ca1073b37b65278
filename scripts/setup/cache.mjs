import { existsSync, mkdirSync, mkdtempSync, renameSync, rmSync } from 'node:fs';
import { homedir } from 'node:os';
import { join } from 'node:path';

export const cacheHome = () => process.env.XDG_CACHE_HOME || join(homedir(), '.cache');

/** Where a cache entry is, or would be. The cache lies outside the checkout, so that every clone shares it. */
export function cachePath(name) {
  return join(cacheHome(), 'vkmem', process.arch, name);
}

/**
 * Returns the folder of a cache entry, calling `fill(folder)` first if there is none. An entry appears by one rename,
 * so an interrupted run leaves no half of one, and of two concurrent runs the slower just drops its copy.
 */
export function cached(name, fill) {
  const entry = cachePath(name);
  if (existsSync(entry)) return entry;
  mkdirSync(cachePath(''), { recursive: true });
  const draft = mkdtempSync(`${entry}.draft-`);
  try {
    fill(draft);
    renameSync(draft, entry);
  } catch (error) {
    if (!existsSync(entry)) throw error;
  } finally {
    rmSync(draft, { recursive: true, force: true });
  }
  return entry;
}
