import { mkdirSync, mkdtempSync, readdirSync, readFileSync, rmSync, symlinkSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { buildSync } from 'esbuild';
import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { provide } from '../../scripts/setup/index.mjs';
import { PUBLIC_ENTRIES } from '../../scripts/support/entries.mjs';
import { binOf, capture, npm, root } from '../../scripts/support/process.mjs';
import { cloneInto, installInto, writeLauncher } from './project.js';

/** Node's own, and stated in docs/platforms.md. */
const GLIBC_FLOOR = 28;
const linuxPrebuild = (arch) => `prebuilds/linux-${arch}/vkmem.glibc.node`;
const PREBUILD = linuxPrebuild(process.arch);
const ENTRIES = PUBLIC_ENTRIES.map(({ name }) => name);
const SHARED = /^shared on Node/;
const SELFTEST_PASSED = /^[1-9]\d* passed, 0 failed/m;

const scratch = mkdtempSync(join(tmpdir(), 'vkmem-package-'));
afterAll(() => rmSync(scratch, { recursive: true, force: true }));

let gitUrl, tarball, files, plain;

beforeAll(() => {
  for (const name of ['arm64-compiler', 'mingw']) provide(name);
  const clone = join(scratch, 'fresh clone');
  gitUrl = cloneInto(clone);
  npm(['pack', '--prefer-offline'], { cwd: clone, stdio: 'pipe' });
  tarball = join(
    clone,
    readdirSync(clone).find((name) => name.endsWith('.tgz')),
  );
  files = capture('tar', ['-tzf', tarball])
    .replaceAll(/^package\//gm, '')
    .split('\n');

  const PATH = join(scratch, 'only-node');
  mkdirSync(PATH);
  symlinkSync(process.execPath, join(PATH, 'node'));
  symlinkSync('/bin/sh', join(PATH, 'sh'));
  plain = installInto(join(scratch, 'plain project'), tarball, { flags: ['--ignore-scripts'], env: { PATH } });
});

describe('the tarball of a fresh clone', () => {
  test('has JavaScript, declarations, sources, prebuilds and the manual, and nothing of the tests', () => {
    const needed = ['dist/index.js', 'dist/index.d.ts', 'dist/cli.js', 'binding.gyp', 'native/addon.cc', PREBUILD];
    expect(files).toEqual(expect.arrayContaining(needed));
    const allowed =
      /^(dist\/.*\.(js|d\.ts)|native\/.*\.(h|cc)|prebuilds\/.*\.node|(scripts\/package|docs|examples)\/.*|[^/]+)$/;
    expect(files.filter((file) => !allowed.test(file))).toEqual([]);
  });

  test('holds every file that its pages link to', () => {
    const targets = files
      .filter((file) => file.endsWith('.md'))
      .flatMap((page) => {
        const links = readFileSync(join(plain.installed, page), 'utf8').matchAll(/\]\((?!\w+:)([^)#]+)/g);
        return [...links].map(([, link]) => join(dirname(page), link));
      });
    expect(targets).toContain('docs/platforms.md');
    expect(targets.filter((target) => !files.some((file) => `${file}/`.startsWith(join(target, '/'))))).toEqual([]);
  });

  test('passes publint', () => {
    expect(capture(process.execPath, [binOf('publint'), 'run', '--strict', tarball])).not.toMatch(/Errors:/);
  });

  test('passes arethetypeswrong', () => {
    const report = capture(process.execPath, [binOf('@arethetypeswrong/cli', 'attw'), tarball]);
    expect(report).toMatch(/No problems found/);
  });

  test.for(ENTRIES)('has declarations of %s that compile with neither @types/node nor the DOM', (entry) => {
    writeFileSync(join(plain.folder, 'strict.mts'), `export * from '${entry}';`);
    const compilerOptions = { strict: true, module: 'node20', lib: ['es2022'], types: [], noEmit: true };
    writeFileSync(join(plain.folder, 'tsconfig.json'), JSON.stringify({ compilerOptions, files: ['strict.mts'] }));
    expect(plain.node([binOf('typescript', 'tsc')])).toBe('');
  });
});

describe('the prebuilds', () => {
  const inspect = (tool, flag, file) => capture(tool, [flag, join(plain.installed, file)]);

  describe.for(['x64', 'arm64'])('linux-%s', (arch) => {
    const readelf = (flag) => inspect('readelf', flag, linuxPrebuild(arch));
    const symbols = () =>
      [...readelf('-sW').matchAll(/ (?:GLOBAL|WEAK|UNIQUE) +\w+ +(\w+) (\S+)/g)].map(([line, section, name]) => ({
        name,
        defined: section !== 'UND',
        optional: line.includes('WEAK'),
      }));

    test(`needs no libstdc++, and no glibc above 2.${GLIBC_FLOOR}`, () => {
      const libraries = [...readelf('-d').matchAll(/Shared library: \[(\S+)\]/g)].map((match) => match[1]);
      expect(libraries.filter((name) => !/^(lib(c|m|dl|pthread|gcc_s)|ld-linux.*)\.so/.test(name))).toEqual([]);
      const needed = symbols().filter(({ defined, optional }) => !defined && !optional);
      // A name with no version is one that the old C library lacks altogether.
      const isOld = (name) =>
        /^(napi_|node_api_|uv_)|@GCC_/.test(name) || /@GLIBC_2\.(\d+)/.exec(name)?.[1] <= GLIBC_FLOOR;
      expect(needed.length).toBeGreaterThan(0);
      expect(needed.filter(({ name }) => !isOld(name))).toEqual([]);
    });

    test('exports only the entry points of Node-API', () => {
      const exported = symbols().flatMap(({ name, defined }) => (defined ? [name] : []));
      expect(exported.sort()).toEqual(['napi_register_module_v1', 'node_api_module_get_api_version_v1']);
    });
  });

  test('win32-x64 needs no DLL of MinGW', () => {
    const headers = inspect('objdump', '-p', 'prebuilds/win32-x64/vkmem.node');
    expect(headers).toMatch(/napi_register_module_v1/);
    expect(headers).not.toMatch(/DLL Name: lib/);
  });
});

describe('on other systems', () => {
  let project;
  beforeAll(() => void (project = installInto(join(scratch, 'travelling'), tarball, { flags: ['--ignore-scripts'] })));

  test.each([
    ['2.28', 'glibc-2.28'],
    ['2.31', 'bullseye'],
  ])('the prebuild loads on glibc %s, sends a message and throws', (version, part) => {
    const node = writeLauncher(join(scratch, part), { node: provide('node-20').path, ...provide(part) });
    expect(project.node(['-p', 'process.report.getReport().header.glibcVersionRuntime'], node)).toBe(version);
    const program = `import { connect, listen, listDevices } from 'vkmem';
      const server = await listen('glibc-' + process.pid);
      await (await connect(server.path)).send('sent');
      console.log((await (await server.accept()).receive()).message);
      try { listDevices({ library: 'absent' }) } catch (error) { console.log(error.code) }`;
    writeFileSync(join(project.folder, 'program.mjs'), program);
    expect(project.node(['program.mjs'], node)).toBe('sent\nERR_NO_LOADER');
  });

  test('the selftest passes on arm64, under QEMU', () => {
    provide('qemu');
    const node = writeLauncher(join(scratch, 'arm64'), provide('arm64'));
    expect(project.node(['-p', 'process.arch'], node)).toBe('arm64');
    expect(project.command(['selftest', '--timeout', '300'], node)).toMatch(SELFTEST_PASSED);
  });

  test('the selftest passes on Bun', () => {
    expect(project.command(['selftest'], provide('bun').path)).toMatch(SELFTEST_PASSED);
  });

  test('the selftest passes on Deno', () => {
    const args = ['run', '--allow-all', 'node_modules/vkmem/dist/cli.js', 'selftest'];
    expect(project.node(args, provide('deno').path)).toMatch(SELFTEST_PASSED);
  });
});

describe('installed without scripts or a compiler', () => {
  test.each([20, 22, 24])('shares memory on Node %i', (major) => {
    expect(plain.node(['share.mjs'], provide(`node-${major}`).path)).toBe(`shared on Node ${major}`);
  });

  test('keeps the prebuild when the install script runs after all', () => {
    plain.npm('rebuild', 'vkmem');
    expect(plain.addon()).toBe(PREBUILD);
  });

  test.each(ENTRIES)('require and import of %s give the same values', (entry) => {
    const compare = `const required = require('${entry}');
      import('${entry}').then((imported) =>
        console.log(JSON.stringify(Object.keys(required).map((name) => imported[name] === required[name]))));`;
    expect(new Set(JSON.parse(plain.node(['-e', compare])))).toEqual(new Set([true]));
  });

  test.each(['cjs', 'esm'])('shares memory from an esbuild bundle (%s) that leaves it external', (format) => {
    const outfile = join(plain.folder, `out/bundle.${format === 'cjs' ? 'cjs' : 'mjs'}`);
    const entryPoints = [join(plain.folder, 'share.mjs')];
    buildSync({ entryPoints, outfile, format, bundle: true, platform: 'node', external: ['vkmem'] });
    expect(plain.node([outfile])).toMatch(SHARED);
  });

  test('has the command, which takes its classes from the library', () => {
    const { version } = JSON.parse(readFileSync(join(root, 'package.json'), 'utf8'));
    expect(plain.npm('exec', '--offline', '--', 'vkmem', '--version')).toContain(version);
    expect(plain.npm('exec', '--offline', '--', 'vkmem', 'selftest')).toContain('opaque-fd');

    const dist = join(plain.installed, 'dist');
    const bundles = readdirSync(dist).filter((name) => name.endsWith('.js'));
    const defining = (name) =>
      bundles.filter((file) => new RegExp(`\\b${name}\\s*=\\s*class\\b`).test(readFileSync(join(dist, file), 'utf8')));
    expect([defining('Device'), defining('VkmemError')]).toEqual([['index.bundle.js'], ['errors.js']]);
  });
});

describe('with no addon', () => {
  function expectTheRestToWork(project) {
    const fixture = (name) => join(root, `test/fixtures/${name}.json`);
    const request = join(project.folder, 'request.json');
    writeFileSync(request, JSON.stringify({ allocationSize: 4096, memoryTypeIndex: 0 }));
    const verdict = project.command(['validate', request, '--json', '--profile', fixture('profile-v1-lavapipe')]);
    expect(JSON.parse(verdict).violations).toEqual([]);
    expect(project.command(['map', fixture('dump-v1')])).toContain('<svg');
    expect(project.node(['-p', "typeof require('vkmem/validate').validateAllocateInfo"])).toBe('function');
  }

  test('a prebuild that cannot load gives the platform and the fix', () => {
    const project = installInto(join(scratch, 'foreign prebuild'), tarball, { flags: ['--ignore-scripts'] });
    writeFileSync(join(project.installed, PREBUILD), 'made for another system');
    expect(project.failure()).toMatch(new RegExp(`^ERR_ADDON_LOAD .*linux-${process.arch}.*"npm rebuild`));
  });

  test('an install on what claims to be macOS succeeds', () => {
    const preload = join(scratch, 'darwin.cjs');
    writeFileSync(preload, "Object.defineProperty(process, 'platform', { value: 'darwin' });");
    const project = installInto(join(scratch, 'macOS'), tarball, { env: { NODE_OPTIONS: `--require "${preload}"` } });
    expectTheRestToWork(project);
    expect(project.failure()).toMatch(/^ERR_ADDON_LOAD .*darwin.*for Linux and Windows only/);
  });

  test('an install from a git URL with no compiler succeeds, and the fix that it names builds from source', () => {
    provide('node-gyp');
    const project = installInto(join(scratch, 'git project'), gitUrl, { env: { CXX: 'absent-compiler' } });
    expectTheRestToWork(project);
    const failure = project.failure();
    expect(failure).toMatch(/^ERR_ADDON_LOAD .*could not build it: ".*absent-compiler/);

    const fix = /"npm (rebuild [^"]*)"/.exec(failure)[1].split(' ');
    expect(() => project.npm(...fix)).toThrow('exit code 1');
    project.env = {};
    project.npm(...fix);
    expect(project.addon()).toBe('build/Release/vkmem.node');
    expect(project.node(['share.mjs'])).toMatch(SHARED);
  });
});
