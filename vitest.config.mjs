import { fileURLToPath } from 'node:url';
import { defineConfig } from 'vitest/config';

const source = (path) => fileURLToPath(new URL(`lib/${path}`, import.meta.url));

export default defineConfig({
  test: {
    include: ['test/**/*.test.{ts,mjs}'],
    // A process for each file: tests count its fds and mappings, and a crash takes down only one file.
    pool: 'forks',
    setupFiles: ['test/support/setup.mjs'],
    execArgv: ['--expose-gc'],
    testTimeout: 60_000,
    hookTimeout: 60_000,
  },
  // Helpers that child processes use too import 'vkmem'. Here they must get the same classes as the tests do.
  resolve: {
    alias: [
      { find: /^vkmem$/, replacement: source('index.ts') },
      { find: /^vkmem\/validate$/, replacement: source('validate/index.ts') },
    ],
  },
  // Lowers `using`, which Node 20 lacks.
  oxc: { target: 'node20' },
});
