import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { binOf, PROGRESS, root, run } from '../support/process.mjs';

const ENTRIES = {
  index: 'lib/index.ts',
  validate: 'lib/validate/index.ts',
  gstreamer: 'lib/gstreamer/index.ts',
  cli: 'lib/cli/main.ts',
  'selftest-peer': 'lib/cli/selftest-peer.ts',
};

/** The modules that the other bundles take from a sibling, so that each class exists once. */
const SHARED = new Map([
  [join(root, 'lib/index.js'), './index.js'],
  [join(root, 'lib/base/errors.js'), './errors.js'],
  [join(root, 'lib/validate/index.js'), './validate.js'],
]);

/** The entries that users import. Each is a few lines in front of its bundle. */
const PUBLIC = ['index', 'validate', 'gstreamer'];

/** `export *` would put two getters in front of each name, and some of these are called on every allocation. */
function errorsByName() {
  const names = readFileSync(join(root, 'lib/base/errors.ts'), 'utf8').match(
    /(?<=^export (?:class|function|const) )\w+/gm,
  );
  return `export const { ${names} } = require('./errors.js');`;
}

const shareBundles = (name) => ({
  name: 'share-bundles',
  setup(bundler) {
    bundler.onResolve({ filter: /./, namespace: 'shared' }, ({ path }) => ({ path, external: true }));
    bundler.onResolve({ filter: /(index|errors)\.js$/ }, ({ path, resolveDir }) => {
      const sibling = SHARED.get(join(resolveDir, path));
      if (!sibling || (name === 'index' && sibling !== './errors.js')) return undefined;
      return { path: sibling, namespace: 'shared' };
    });
    // One module stands for the sibling, or else each file that imports it would call require() at load.
    bundler.onLoad({ filter: /./, namespace: 'shared' }, ({ path }) => ({
      contents: path === './errors.js' ? errorsByName() : `export * from '${path}';`,
    }));
  },
});

/**
 * To import CommonJS, Node scans the file for the names that it exports, and Node 20 takes several times longer over a
 * bundle than it takes to start. So it is shown only esbuild's list of them, in a form that it does not follow further.
 */
function writeEntry(name) {
  const code = readFileSync(join(root, `dist/${name}.bundle.js`), 'utf8');
  const [names] = /^0 && \(module\.exports = \{[^]*/m.exec(code);
  const loading = `"use strict";\nconst bundle = require("./${name}.bundle.js");\nmodule.exports = bundle;\n`;
  writeFileSync(join(root, `dist/${name}.js`), loading + names);
}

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
          outfile: `dist/${name}${PUBLIC.includes(name) ? '.bundle' : ''}.js`,
          bundle: true,
          platform: 'node',
          target: 'node20.19',
          packages: 'external',
          plugins: [shareBundles(name)],
          logLevel: 'warning',
        }),
      ),
  );
  PUBLIC.forEach(writeEntry);
}

/** Writes the declarations of lib/ into dist/. With `check`, a type error fails it. */
export function declare({ check = true } = {}) {
  const flags = ['--incremental', '--tsBuildInfoFile', 'dist/.tsbuildinfo', ...(check ? [] : ['--noCheck'])];
  run(process.execPath, [binOf('typescript', 'tsc'), ...flags], { stdio: PROGRESS });
}
