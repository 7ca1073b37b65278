import { defineConfig } from 'vitest/config';

export default defineConfig({
  test: {
    include: ['test/**/*.test.{ts,mjs}'],
    // A process for each file: tests count its fds and mappings, and a crash takes down only one file.
    pool: 'forks',
    execArgv: ['--expose-gc'],
    testTimeout: 60_000,
    hookTimeout: 60_000,
  },
  // Lowers `using`, which Node 20 lacks.
  oxc: { target: 'node20' },
});
