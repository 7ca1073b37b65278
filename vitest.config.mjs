import { fileURLToPath } from 'node:url';
import { defineConfig } from 'vitest/config';
import { SkipReporter } from './test/support/skip-reporter.mjs';

const source = (path) => fileURLToPath(new URL(`lib/${path}`, import.meta.url));

/** The package tests compile the addon for every platform, so only `npm run test:package` runs them. */
const PACKAGE_TESTS = { include: ['test/package/*.test.ts'], testTimeout: 600_000, hookTimeout: 600_000 };
const OTHER_TESTS = {
  include: ['test/**/*.test.{ts,mjs}'],
  exclude: ['test/package/**'],
  testTimeout: process.env.VKMEM_TEST_SANITIZE ? 240_000 : 60_000,
  hookTimeout: 60_000,
};

export default defineConfig(({ mode }) => ({
  test: {
    ...(mode === 'package' ? PACKAGE_TESTS : OTHER_TESTS),
    // A process for each file: tests count its fds and mappings, and a crash takes down only one file.
    pool: 'forks',
    maxWorkers: '100%',
    execArgv: ['--expose-gc'],
    // CI runs many files a dozen times, on one driver after another.
    experimental: { fsModuleCache: true },
    reporters: [new SkipReporter(), 'default'],
    setupFiles: ['test/support/setup.mjs'],
  },
  // Helpers that child processes use too import 'vkmem'. Here they must get the same classes as the tests do.
  resolve: {
    alias: [
      { find: /^vkmem$/, replacement: source('index.ts') },
      { find: /^vkmem\/validate$/, replacement: source('validate/index.ts') },
      { find: /^vkmem\/gstreamer$/, replacement: source('gstreamer/index.ts') },
    ],
  },
  // Lowers `using`, which Node 20 lacks.
  oxc: { target: 'node20' },
}));
