// Runs the real node.exe under Wine, in a prefix of our own.
import { spawnSync } from 'node:child_process';
import { closeSync, openSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { cached } from '../setup/cache.mjs';
import { provide } from '../setup/index.mjs';
import { offlineEnvironment, root, run } from '../support/process.mjs';
import { inTemporaryFolder } from '../support/temporary.mjs';
import { WINDOWS_BUILD } from './build.mjs';

const TIME_LIMIT = 10 * 60_000;

const windowsPath = (path) => `Z:${path.replaceAll('/', '\\')}`;

/** Without Mono and Gecko, Wine does not offer to download them. */
const wineEnvironment = (prefix) => ({
  ...offlineEnvironment(),
  WINEPREFIX: prefix,
  // Wine takes the encoding of file names from the locale.
  LC_ALL: 'C.UTF-8',
  WINEDEBUG: process.env.WINEDEBUG ?? '-all',
  WINEDLLOVERRIDES: 'mscoree,mshtml,winemenubuilder.exe,winedbg.exe=',
});

function providePrefix() {
  provide('wine');
  return cached('wine-prefix', (folder) => {
    console.error('Making a Wine prefix for Windows 10.');
    const options = { env: wineEnvironment(folder), stdio: 'ignore' };
    run('wine', ['winecfg', '-v', 'win10'], options);
    // The server writes the registry as it ends, which has to be before the folder is renamed.
    run('wineserver', ['--wait'], options);
  });
}

/** Runs node.exe with the cross-built addon and test driver, prints its output, and returns its exit code. */
export function runInWine(args) {
  const env = {
    ...wineEnvironment(providePrefix()),
    VKMEM_PREBUILD: windowsPath(WINDOWS_BUILD),
    VKMEM_TEST_BUILD: windowsPath(WINDOWS_BUILD),
  };
  const node = provide('windows-node').path;
  return inTemporaryFolder((folder) => {
    // Node cannot write to a Unix pipe through Wine, so its output goes by way of a file.
    const log = join(folder, 'output');
    const fd = openSync(log, 'a');
    const options = { cwd: root, env, stdio: ['ignore', fd, fd], timeout: TIME_LIMIT, killSignal: 'SIGKILL' };
    const { status, error } = spawnSync('wine', [node, ...args], options);
    closeSync(fd);
    process.stdout.write(readFileSync(log));
    if (error) console.error(error.message);
    return status ?? 1;
  });
}
