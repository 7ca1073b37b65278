import { mkdirSync, mkdtempSync, readdirSync, readFileSync, rmSync, symlinkSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { buildSync } from 'esbuild';
import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { locate, provide } from '../../scripts/setup/index.mjs';
import { binOf, capture, npm, root } from '../../scripts/support/process.mjs';
import { installInto } from './project.js';

/** Stated in docs/platforms.md. */
const GLIBC_FLOOR = 34;
const PREBUILD = `prebuilds/linux-${process.arch}/vkmem.glibc.node`;
const WINDOWS_PREBUILD = 'prebuilds/win32-x64/vkmem.node';
const SHARED = /^shared on Node/;

const scratch = mkdtempSync(join(tmpdir(), 'vkmem-package-'));
afterAll(() => rmSync(scratch, { recursive: true, force: true }));

let tarball, files, plain;

beforeAll(() => {
  npm(['pack', '--pack-destination', scratch], { stdio: 'pipe' });
  tarball = join(scratch, readdirSync(scratch)[0]);
  files = capture('tar', ['-tzf', tarball])
    .replaceAll(/^package\//gm, '')
    .split('\n');

  const PATH = join(scratch, 'only-node');
  mkdirSync(PATH);
  symlinkSync(process.execPath, join(PATH, 'node'));
  symlinkSync('/bin/sh', join(PATH, 'sh'));
  plain = installInto(join(scratch, 'plain project'), tarball, { flags: ['--ignore-scripts'], env: { PATH } });
});

describe('the tarball', () => {
  test('has JavaScript, declarations, sources and a prebuild, and nothing of the tests', () => {
    const needed = ['dist/index.js', 'dist/index.d.ts', 'dist/cli.js', 'binding.gyp', 'native/addon.cc', PREBUILD];
    expect(files).toEqual(expect.arrayContaining(needed));
    const allowed = /^(dist\/.*\.(js|d\.ts)|native\/.*\.(h|cc)|prebuilds\/.*\.node|scripts\/package\/.*|[^/]+)$/;
    expect(files.filter((file) => !allowed.test(file))).toEqual([]);
  });

  test('passes publint', () => {
    expect(capture(process.execPath, [binOf('publint'), 'run', '--strict', tarball])).not.toMatch(/Errors:/);
  });

  test('passes arethetypeswrong', () => {
    const report = capture(process.execPath, [binOf('@arethetypeswrong/cli', 'attw'), tarball]);
    expect(report).toMatch(/No problems found/);
  });
});

describe('the prebuilds', () => {
  const inspect = (flag, file) => capture('objdump', [flag, join(plain.installed, file)]);

  test(`Linux needs no libstdc++, and no glibc above 2.${GLIBC_FLOOR}`, () => {
    const headers = inspect('-p', PREBUILD);
    const libraries = [...headers.matchAll(/NEEDED +(\S+)/g)].map((match) => match[1]);
    expect(libraries.filter((name) => !/^(libc|libm|libgcc_s|ld-linux.*)\.so/.test(name))).toEqual([]);
    expect(Math.max(...[...headers.matchAll(/GLIBC_2\.(\d+)/g)].map((match) => +match[1]))).toBe(GLIBC_FLOOR);
  });

  test('Linux keeps its copy of libstdc++ to itself', () => {
    const exported = capture('nm', ['--dynamic', '--defined-only', '--demangle', join(plain.installed, PREBUILD)]);
    expect(exported).toMatch(/napi_register_module_v1/);
    expect(exported).not.toMatch(/__cxa_throw|operator new/);
  });

  test('Windows is there, and needs no DLL of MinGW', ({ skip }) => {
    skip(!locate('mingw'), 'there is no cross compiler');
    const headers = inspect('-p', WINDOWS_PREBUILD);
    expect(headers).toMatch(/napi_register_module_v1/);
    expect(headers).not.toMatch(/DLL Name: lib/);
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

  test.each(['vkmem', 'vkmem/validate'])('require and import of %s give the same values', (entry) => {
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
      bundles.filter((file) => readFileSync(join(dist, file), 'utf8').includes(`var ${name} = class`));
    expect([defining('Device'), defining('VkmemError')]).toEqual([['index.bundle.js'], ['errors.js']]);
  });
});

test('a prebuild that cannot load gives the platform and the fix, and the fix builds from source', () => {
  const project = installInto(join(scratch, 'source project'), tarball, { flags: ['--ignore-scripts'] });
  writeFileSync(join(project.installed, PREBUILD), 'made for another system');

  const message = project.node(['-e', "try { require('vkmem').listDevices() } catch (e) { console.log(e.message) }"]);
  expect(message).toContain(`linux-${process.arch}`);
  const [, fix] = /"npm (rebuild [^"]*)"/.exec(message);
  project.npm(...fix.split(' '));

  expect(project.addon()).toBe('build/Release/vkmem.node');
  expect(project.node(['share.mjs'])).toMatch(SHARED);
});

test('an install of the last commit from a git URL shares memory', () => {
  const commit = capture('git', ['rev-parse', 'HEAD']);
  const project = installInto(join(scratch, 'git'), `git+${pathToFileURL(root)}#${commit}`);
  expect(project.addon()).toBe('build/Release/vkmem.node');
  expect(project.node(['share.mjs'])).toMatch(SHARED);
});
