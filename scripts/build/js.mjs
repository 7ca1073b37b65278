import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { binOf, PROGRESS, root, run } from '../support/process.mjs';

const ENTRIES = {
  index: 'lib/index.ts',
  validate: 'lib/validate/index.ts',
  cli: 'lib/cli/main.ts',
  'selftest-peer': 'lib/cli/selftest-peer.ts',
};

/** The modules that the other bundles take from a sibling, so that each class exists once. */
const SHARED = new Map([
  [join(root, 'lib/index.js'), './index.js'],
  [join(root, 'lib/base/errors.js'), './errors.js'],
  [join(root, 'lib/validate/index.js'), './validate.js'],
]);

const shareBundles = (name) => ({
  name: 'share-bundles',
  setup(bundler) {
    bundler.onResolve({ filter: /(index|errors)\.js$/ }, ({ path, resolveDir }) => {
      const sibling = SHARED.get(join(resolveDir, path));
      if (!sibling || (name === 'index' && sibling !== './errors.js')) return undefined;
      return { path: sibling, external: true };
    });
  },
});

/** Bundles lib/ into dist/. */
export async function bundle() {
  // Imported late, because the set-up that installs it imports this file.
  const { build } = await import('esbuild');
  const entries = Object.entries({ ...ENTRIES, errors: 'lib/base/errors.ts' });
  await Promise.all(
    entries
      .filter(([, source]) => existsSync(join(root, source)))
      .map(([name, source]) =>
        build({
          absWorkingDir: root,
          entryPoints: [source],
          outfile: `dist/${name}.js`,
          bundle: true,
          platform: 'node',
          target: 'node20.19',
          packages: 'external',
          plugins: [shareBundles(name)],
          logLevel: 'warning',
        }),
      ),
  );
}

/** Writes the declarations of lib/ into dist/. With `check`, a type error fails it. */
export function declare({ check = true } = {}) {
  const flags = ['--incremental', '--tsBuildInfoFile', 'dist/.tsbuildinfo', ...(check ? [] : ['--noCheck'])];
  run(process.execPath, [binOf('typescript', 'tsc'), ...flags], { stdio: PROGRESS });
}
