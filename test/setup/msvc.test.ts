// There is no MSVC to be had here. clang-cl takes its flags, and CMake treats it as MSVC, so the build can be planned.
import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { configureFor, nodeHeaders } from '../../scripts/build/native.mjs';
import { locate } from '../../scripts/setup/index.mjs';
import { root, succeeds } from '../../scripts/support/process.mjs';
import { inTemporaryFolder } from '../../scripts/support/temporary.mjs';

test("on Windows Node's headers come from npm, since none lie beside node.exe", () => {
  expect(nodeHeaders('win32')).toContain(join(root, 'node_modules'));
  expect(existsSync(join(nodeHeaders('win32'), 'node_api.h'))).toBe(true);
});

test('MSVC is given no flag of GCC, and an import library of node.exe', ({ skip }) => {
  skip(!succeeds('clang-cl-19', ['--version']) || !succeeds('ninja', ['--version']), 'clang-cl or Ninja is missing');
  const plan = inTemporaryFolder((folder) => {
    configureFor('win32', folder, {
      CMAKE_SYSTEM_NAME: 'Windows',
      CMAKE_CXX_COMPILER: 'clang-cl-19',
      CMAKE_CXX_COMPILER_FORCED: 'ON',
      ...Object.fromEntries(['AR', 'LINKER', 'MT', 'RC_COMPILER'].map((tool) => [`CMAKE_${tool}`, '/bin/true'])),
      CMAKE_JS_NODELIB_DEF: 'node_api.def',
      CMAKE_JS_NODELIB_TARGET: 'node.lib',
      VULKAN_HEADERS: locate('vulkan-headers')?.include ?? '',
    });
    return readFileSync(join(folder, 'build.ninja'), 'utf8');
  });
  const flags = [...plan.matchAll(/^ {2}(?:LINK_)?FLAGS = (.*)/gm)].flatMap(([, line]) => line.split(/ +/));
  expect(flags).toEqual(expect.arrayContaining(['/EHsc', '/permissive-', '/DELAYLOAD:node.exe']));
  expect(flags.filter((flag) => /^-(W|O|f|s$|static)/.test(flag))).toEqual([]);
  expect(plan).toMatch(/\/def:node_api.def \/out:node.lib \/machine:(x64|ARM64)/);
});
