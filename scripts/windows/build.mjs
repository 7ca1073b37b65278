// Cross-builds for Windows with MinGW, through the same CMakeLists.txt as the development build.
import { copyFileSync, existsSync, mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { buildFolder, configureFor, nodeHeaders } from '../build/native.mjs';
import { locate, provide } from '../setup/index.mjs';
import { capture, root, ScriptError } from '../support/process.mjs';

/** Laid out like the package, so that node-gyp-build finds the addon under prebuilds/. */
export const WINDOWS_BUILD = join(root, 'build/windows');

/** What every Windows has. */
const SYSTEM_DLLS = /^(advapi32|kernel32|msvcrt|ntdll|ws2_32)\.dll$/i;

const here = (name) => join(root, 'scripts/windows', name);

/** Compiles host_imports.cc for the functions that Node's headers declare, unless that is done. */
function buildHostImports() {
  const headers = ['js_native_api.h', 'node_api.h'].map((name) => readFileSync(join(nodeHeaders('win32'), name)));
  const declarations = headers.join('\n').matchAll(/^NAPI_EXTERN\b[^;(]*?\b((?:napi|node_api)_\w+)\s*\(/gm);
  const symbols = [...new Set([...declarations].map(([, name]) => `SYMBOL(${name})\n`))].join('');
  const [object, stamp] = ['host_imports.obj', 'host_imports.stamp'].map((name) => join(WINDOWS_BUILD, name));
  const inputs = symbols + readFileSync(here('host_imports.cc'), 'utf8');
  if (!existsSync(stamp) || readFileSync(stamp, 'utf8') !== inputs) {
    writeFileSync(join(WINDOWS_BUILD, 'host_symbols.inc'), symbols);
    const flags = ['-O1', '-Wall', '-Wextra', '-Werror', `-I${WINDOWS_BUILD}`];
    capture('x86_64-w64-mingw32-g++-posix', [...flags, '-c', here('host_imports.cc'), '-o', object]);
    writeFileSync(stamp, inputs);
  }
  return object;
}

function build(target) {
  provide('compiler');
  provide('mingw');
  mkdirSync(WINDOWS_BUILD, { recursive: true });
  configureFor('win32', WINDOWS_BUILD, {
    CMAKE_TOOLCHAIN_FILE: here('mingw.cmake'),
    CMAKE_JS_LIB: buildHostImports(),
    VULKAN_HEADERS: locate('vulkan-headers')?.include ?? '',
  });
  buildFolder(WINDOWS_BUILD, target);
}

/** Builds the win32-x64 prebuild and returns its path. Throws if it needs MinGW's DLLs, or a host named node.exe. */
export function buildWindowsAddon() {
  build('vkmem');
  const built = join(WINDOWS_BUILD, 'Release/vkmem.node');
  const imports = capture('x86_64-w64-mingw32-objdump', ['-p', built]).matchAll(/DLL Name: (\S+)/g);
  const foreign = [...imports].map(([, name]) => name).filter((name) => !SYSTEM_DLLS.test(name));
  if (foreign.length > 0) throw new ScriptError(`${built} needs ${foreign.join(', ')}, which Windows does not have.`);

  const prebuild = join(WINDOWS_BUILD, 'prebuilds/win32-x64/vkmem.node');
  mkdirSync(dirname(prebuild), { recursive: true });
  copyFileSync(built, prebuild);
  return prebuild;
}

export function buildWindowsTestDriver() {
  provide('vulkan-headers');
  build('vkmem_test_driver');
}
