// The kinds of part that the set-up knows. Each has `locate` and `fetch`.
import { chmodSync, existsSync, readdirSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { capture, npm, ScriptError, succeeds } from '../support/process.mjs';
import { inTemporaryFolder } from '../support/temporary.mjs';
import { install, missingPackages, unpack } from './apt.mjs';
import { cached, cachePath } from './cache.mjs';

/** A part that the system installs. `needs` maps each package to a probe, which also finds it where there is no apt. */
export function installed(needs) {
  const missing = () => Object.keys(needs).filter((name) => !needs[name](name));
  return { locate: () => (missing().length === 0 ? {} : undefined), fetch: () => install(missing()) };
}

export const command =
  (...names) =>
  () =>
    names.some((name) => succeeds(name, ['--version']));
export const isPackaged = (name) => missingPackages([name]).length === 0;

/** A part that lives in the cache. Rename its entry whenever what goes into it changes. */
export function inCache(entry, describe, fill) {
  return {
    locate: () => (existsSync(cachePath(entry)) ? describe(cachePath(entry)) : undefined),
    fetch: () => cached(entry, fill),
  };
}

export function unpacked(entry, { describe, finish, ...source }) {
  return inCache(entry, describe, (folder) => {
    unpack(folder, source);
    finish?.(folder);
  });
}

/** One file of a package that its makers publish on npm. */
export function fromNpm(name, version, program) {
  return inCache(
    `npm-${name.replace('/', '-')}-${version}`,
    (folder) => ({ path: join(folder, 'package', program) }),
    (folder) => {
      console.error(`Unpacking ${name}@${version} into the cache`);
      const { stdout } = npm(['pack', '--silent', `${name}@${version}`], { cwd: folder, stdio: 'pipe' });
      const tarball = join(folder, stdout.toString().trim());
      capture('tar', ['-xzf', tarball, '-C', folder, `package/${program}`]);
      chmodSync(join(folder, 'package', program), 0o755);
      rmSync(tarball);
    },
  );
}

/** Packages of conda-forge with their dependencies, for this machine or for another `platform`, by conda's name. */
export function fromCondaForge(entry, { packages, platform, describe }) {
  return inCache(
    `conda-${entry}`,
    (folder) => describe(join(folder, 'prefix')),
    (folder) => {
      if (!command('micromamba')()) throw new ScriptError('It comes from conda-forge. Install micromamba to fetch it.');
      console.error(`Unpacking ${packages.join(' ')} from conda-forge into the cache`);
      const source = ['--override-channels', '--channel', 'conda-forge', ...(platform ? ['--platform', platform] : [])];
      // A root of its own leaves the user's package cache alone.
      inTemporaryFolder((work) => {
        const target = ['--root-prefix', work, '--prefix', join(folder, 'prefix'), '--always-copy'];
        const env = { ...process.env, CONDA_PKGS_DIRS: work };
        capture('micromamba', ['create', '--yes', ...source, ...target, ...packages], { env });
      });
    },
  );
}

/** Makes the loader use one driver only. Older loaders know the second name alone. */
export const selectDriver = (manifest) => ({ VK_DRIVER_FILES: manifest, VK_ICD_FILENAMES: manifest });

export const libraries = (folder) =>
  `usr/lib/${readdirSync(join(folder, 'usr/lib')).find((name) => name.includes('-linux-'))}`;

/** The dynamic linker of a standalone part. */
export function linkerIn(folder) {
  const parent = join(folder, libraries(folder));
  return join(
    parent,
    readdirSync(parent).find((name) => name.startsWith('ld-linux')),
  );
}

/** The words that start a program of a standalone part, on the part's own C library. */
export function standaloneCommand(folder, program) {
  return [linkerIn(folder), '--library-path', join(folder, libraries(folder)), join(folder, program)];
}

export function writeLavapipeManifest(folder) {
  const ICD = { library_path: `./${libraries(folder)}/libvulkan_lvp.so`, api_version: '1.3.0' };
  writeFileSync(join(folder, 'icd.json'), JSON.stringify({ file_format_version: '1.0.0', ICD }));
}
