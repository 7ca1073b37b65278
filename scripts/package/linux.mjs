// Builds the Linux prebuilds against an old C library, with this machine's compiler and a static libstdc++.
import { join } from 'node:path';
import { buildFolder, configureFor } from '../build/native.mjs';
import { provide } from '../setup/index.mjs';
import { capture, root, run, ScriptError } from '../support/process.mjs';

const TRIPLES = { x64: 'x86_64-linux-gnu', arm64: 'aarch64-linux-gnu' };
/** A later libstdc++ calls functions that the old C library lacks. */
const NEWEST_GCC = 12;

const compilerFor = (arch) => (arch === process.arch ? 'g++' : `${TRIPLES[arch]}-g++`);

/** The folders that the compiler searches for its own headers and for those of libstdc++. */
function ownIncludes(compiler) {
  const { stderr } = run(compiler, ['-E', '-v', '-x', 'c++', '/dev/null'], { stdio: 'pipe', encoding: 'utf8' });
  const folders = [...stderr.matchAll(/^ (\/\S+)$/gm)].map(([, folder]) => join(folder));
  return folders.filter((folder) => /\/c\+\+\/|\/gcc(-cross)?\//.test(folder));
}

/** The flags that put the old C library in place of the system's. Throws if this machine cannot do that. */
function oldLibraryFlags(arch) {
  const compiler = compilerFor(arch);
  const version = parseInt(capture(compiler, ['-dumpversion']));
  if (version > NEWEST_GCC) throw new ScriptError(`${compiler} is version ${version}, not ${NEWEST_GCC} or older.`);
  const { folder } = provide('bullseye-sysroot');
  const [include, lib] = ['include', 'lib'].map((name) => join(folder, 'usr', TRIPLES[arch], name));
  // A cross compiler searches its own C library whatever the sysroot is.
  const includes = [...ownIncludes(compiler), include].map((path) => `-isystem "${path}"`);
  return [`--sysroot="${folder}"`, `-B"${lib}"`, `-L"${lib}"`, '-nostdinc', ...includes, '-DVKMEM_OLD_GLIBC'];
}

function libraryFlags(arch) {
  try {
    return oldLibraryFlags(arch);
  } catch (error) {
    if (!(error instanceof ScriptError)) throw error;
    console.error(`${error.message}\nSo the prebuild of linux-${arch} will need a C library as new as this machine's.`);
    return [];
  }
}

/** Returns the path of the addon. */
export function buildLinuxAddon(arch) {
  provide('compiler');
  const folder = join(root, `build/linux-${arch}`);
  const script = join(root, 'scripts/package/exports.map');
  configureFor('linux', folder, {
    CMAKE_CXX_COMPILER: compilerFor(arch),
    // Dropping the unused parts of libstdc++ drops what they would ask of the C library.
    CMAKE_CXX_FLAGS: [...libraryFlags(arch), '-ffunction-sections', '-fdata-sections'].join(' '),
    CMAKE_MODULE_LINKER_FLAGS: `-static-libstdc++ -s -Wl,--gc-sections,--as-needed -Wl,--version-script="${script}"`,
    // A test program would be linked to the shared libstdc++, which needs the new C library.
    CMAKE_TRY_COMPILE_TARGET_TYPE: 'STATIC_LIBRARY',
  });
  buildFolder(folder, 'vkmem');
  return join(folder, 'Release/vkmem.node');
}
