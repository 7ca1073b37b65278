import { spawnSync } from 'node:child_process';
import { existsSync, mkdirSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { parseEnv } from 'node:util';
import { capture, ScriptError, succeeds } from '../support/process.mjs';
import { inTemporaryFolder } from '../support/temporary.mjs';

export const isRoot = process.getuid?.() === 0;

const hasApt = () => succeeds('apt-get', ['--version']);

function isInstalled(name) {
  const { stdout } = spawnSync('dpkg-query', ['-W', '-f=${db:Status-Status}\n', name], { encoding: 'utf8' });
  return /^installed$/m.test(stdout ?? '');
}

/** The packages among `names` that the system lacks. */
export function missingPackages(names) {
  return names.filter((name) => !isInstalled(name));
}

let updated = false;

/** Installs system packages. Without root it names the one command to run: it never calls sudo. */
export function install(names) {
  const missing = missingPackages(names);
  if (missing.length === 0) return;
  const list = missing.join(' ');
  if (!hasApt()) throw new ScriptError(`Install this system's equivalent of these Debian packages: ${list}`);
  if (!isRoot) {
    throw new ScriptError(
      `Some system packages are missing. Run this, then try again:\n  sudo apt-get update && sudo apt-get install ${list}`,
    );
  }
  console.error(`Installing system packages: ${list}`);
  const options = { env: { ...process.env, DEBIAN_FRONTEND: 'noninteractive' } };
  // A broken third-party source fails the update, yet the distribution's own lists are fresh after it.
  if (!updated) succeeds('apt-get', ['update'], options);
  updated = true;
  capture(
    'apt-get',
    ['install', '-y', '--no-install-recommends', '-o', 'DPkg::Lock::Timeout=300', ...missing],
    options,
  );
}

/**
 * Source lines for the distribution's own archives, and for `suite` of Debian on the same mirror.
 * @param release the fields of /etc/os-release
 * @param targets the machine's sources, as `{ uri, suite, component }`
 */
export function sourceLines(release, targets, suite) {
  const codename = release.UBUNTU_CODENAME ?? release.VERSION_CODENAME;
  const pocket = new RegExp(`^(${codename}|stable|oldstable)(-updates|-security)?$`);
  const own = targets.filter((target) => pocket.test(target.suite) && /^(main|universe)$/.test(target.component));
  // Third parties name their suites after the release too, but have no -updates beside it.
  const mirror = (own.find((target) => target.suite.endsWith('-updates')) ?? own[0])?.uri;
  if (!mirror) throw new ScriptError(`The apt sources name no mirror of ${release.PRETTY_NAME}.`);

  const chosen = own.filter((target) => target.uri === mirror || target.suite.endsWith('-security'));
  if (suite) chosen.push({ uri: mirror, suite, component: 'main' });
  const keyring = `/usr/share/keyrings/${release.UBUNTU_CODENAME ? 'ubuntu' : 'debian'}-archive-keyring.gpg`;
  const trust = existsSync(keyring) ? `[signed-by=${keyring}] ` : '';
  return [...new Set(chosen.map((target) => `deb ${trust}${target.uri} ${target.suite} ${target.component}`))];
}

function machineSources(suite, debianOnly) {
  if (!hasApt()) throw new ScriptError('It comes from a Debian package, and this system has no apt.');
  const release = parseEnv(readFileSync('/etc/os-release', 'utf8'));
  if (debianOnly && release.ID !== 'debian') {
    throw new ScriptError(`It comes from Debian's archive, and this system is ${release.PRETTY_NAME}.`);
  }
  const format = '$(REPO_URI) $(RELEASE) $(COMPONENT)';
  const targets = capture('apt-get', ['indextargets', '--no-release-info', '--format', format, 'Identifier: Packages'])
    .split('\n')
    .map((line) => line.split(' '))
    .map(([uri, suite, component]) => ({ uri, suite, component }));
  return sourceLines(release, targets, suite);
}

/**
 * Unpacks packages into a folder. This needs no root and leaves the system and its package lists alone.
 * With `dependencies`, whatever they need and the system lacks is unpacked too. With `standalone`, the system is ignored:
 * everything comes from `suite`, or from the release that it has backports for, and the C library is a dependency too.
 * It may then be for another `architecture`, by Debian's name.
 */
export function unpack(
  folder,
  { packages, suite, debianOnly = Boolean(suite), dependencies, standalone, architecture },
) {
  const all = machineSources(suite, debianOnly);
  const own = all.find((line) => line.endsWith(` ${suite} main`));
  const sources = standalone ? [...new Set([own, own.replace('-backports ', ' ')])] : all;
  console.error(`Unpacking ${packages.join(' ')}${suite ? ` from ${suite}` : ''} into the cache`);
  inTemporaryFolder((work) => {
    for (const name of ['lists', 'archives']) mkdirSync(join(work, name, 'partial'), { recursive: true });
    writeFileSync(join(work, 'sources.list'), `${sources.join('\n')}\n`);
    const archives = join(work, 'archives');
    const settings = [
      `Dir::Etc::SourceList=${work}/sources.list`,
      'Dir::Etc::SourceParts=-',
      `Dir::State::Lists=${work}/lists`,
      `Dir::Cache=${work}`,
      `Dir::Cache::Archives=${archives}`,
      ...(standalone ? ['Dir::State::status=/dev/null'] : []),
      ...(architecture ? [`APT::Architecture=${architecture}`, `APT::Architectures=${architecture}`] : []),
      'Debug::NoLocking=true',
      'Acquire::Languages=none',
      'Acquire::Retries=3',
    ].flatMap((setting) => ['-o', setting]);
    // The system's hooks would act on the system's own cache.
    writeFileSync(
      join(work, 'apt.conf'),
      '#clear APT::Update::Post-Invoke;\n#clear APT::Update::Post-Invoke-Success;\n',
    );
    const apt = (...args) =>
      capture('apt-get', ['-c', join(work, 'apt.conf'), ...settings, ...args], { cwd: archives });

    const names = packages.map((name) => (suite && !name.includes('/') ? `${name}/${suite}` : name));
    apt('update', '--error-on=any');
    if (dependencies) {
      const flags = ['--download-only', '--reinstall', '--allow-downgrades', '--no-install-recommends', '-y'];
      apt('install', ...flags, ...names);
    } else {
      apt('download', ...names);
    }
    for (const file of readdirSync(archives).filter((name) => name.endsWith('.deb'))) {
      capture('dpkg-deb', ['--extract', join(archives, file), folder]);
    }
  });
}
