import { lstatSync, mkdirSync, type Stats } from 'node:fs';
import { isAbsolute, join, resolve } from 'node:path';
import { outOfRange, string } from '../base/arguments.js';
import { VkmemError } from '../base/errors.js';
import { systemError, WINDOWS } from '../handles/native.js';
import { nativeChannel } from './native.js';

const PIPES = '\\\\.\\pipe\\';
/** Linux: `sun_path` less its terminator. Windows: 256, less the suffix of the pipe that marks a live server. */
const LONGEST_PATH = WINDOWS ? 246 : 107;

/** The socket or pipe that a name or path stands for. */
export function pathOf(nameOrPath: unknown): string {
  const name = string(nameOrPath, 'name');
  if (name === '' || name === '.' || name === '..' || name.includes('\0'))
    throw outOfRange('a name or a path', 'name', name);
  const path = WINDOWS ? pipePath(name) : name.includes('/') ? resolve(name) : join(privateFolder(), name);
  if ((WINDOWS ? path.length : Buffer.byteLength(path)) > LONGEST_PATH) {
    throw outOfRange(`a path of at most ${LONGEST_PATH} ${WINDOWS ? 'characters' : 'bytes'}`, 'name', path);
  }
  return path;
}

/** Always on this machine: the path of a remote pipe counts as any other file's. */
function pipePath(name: string): string {
  if (!/[\\/]/.test(name)) return `${PIPES}vkmem-${nativeChannel().currentUser()}-${name}`;
  const path = resolve(name);
  return /^\\\\[.?]\\pipe\\./i.test(path) ? path : `${PIPES}vkmem-${path.replaceAll('\\', '|')}`;
}

/** Not TMPDIR, which unrelated processes of one user often disagree on. */
function privateFolder(): string {
  const uid = Number(nativeChannel().currentUser());
  const runtime = process.env.XDG_RUNTIME_DIR;
  // After su or sudo the variable may still name the first user's folder.
  const usable = runtime !== undefined && isAbsolute(runtime) && statOf(runtime)?.uid === uid;
  const folder = usable ? join(runtime, 'vkmem') : `/tmp/vkmem-${uid}`;
  try {
    if (statOf(folder) === undefined) mkdirSync(folder, { mode: 0o700, recursive: true });
  } catch (cause) {
    throw new VkmemError('ERR_SYSTEM', `Cannot create ${folder} for named channels; give a path instead`, { cause });
  }
  const stats = statOf(folder);
  if (stats?.isDirectory() && stats.uid === uid && (stats.mode & 0o077) === 0) return folder;
  throw new VkmemError(
    'ERR_ACCESS_DENIED',
    `Named channels need ${folder} to be a folder that only user ${uid} can enter, but it has owner ${stats?.uid} ` +
      `and mode ${stats?.mode.toString(8)}; remove it, or give a path instead`,
  );
}

function statOf(path: string): Stats | undefined {
  try {
    return lstatSync(path);
  } catch {
    return undefined;
  }
}

/** For the status with which the addon has failed to listen. */
export function listenError(status: number, path: string): VkmemError {
  const error = systemError(status, `listen at ${path}`, {
    ERR_ADDRESS_IN_USE: 'a live server, or a file that is no socket, is there; stop it or choose another name',
    ERR_NO_SERVER: 'create its folder first',
  });
  return error.code === 'ERR_NO_SERVER' ? new VkmemError('ERR_SYSTEM', error.message) : error;
}
