import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { binOf, PROGRESS, root, run } from '../support/process.mjs';

const TARGET = 'node20.19';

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

/**
 * Loading the package is mostly V8 reading the bundle. Minified as a plain script, it keeps the names of its functions,
 * classes and public methods, and so its stack traces.
 */
function minifyIndex(transformSync) {
  const file = join(root, 'dist/index.bundle.js');
  let code = readFileSync(file, 'utf8');
  // esbuild gives a class that refers to itself an inner name, which would then be its `name`, and be minified.
  for (const [, name] of code.matchAll(/^var (\w+) = class _\1\b/gm))
    code = code.replace(`class _${name} `, 'class ').replaceAll(new RegExp(`\\b_${name}\\b`, 'g'), name);
  writeFileSync(file, transformSync(code, { minify: true, lineLimit: 120, target: TARGET }).code);
}

/** Bundles lib/ into dist/. */
export async function bundle() {
  // Imported late, because the set-up that installs it imports this file.
  const { build, transformSync } = await import('esbuild');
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
          target: TARGET,
          packages: 'external',
          plugins: [shareBundles(name)],
          logLevel: 'warning',
        }),
      ),
  );
  PUBLIC.forEach(writeEntry);
  minifyIndex(transformSync);
}

/** Writes the declarations of lib/ into dist/. With `check`, a type error fails it. */
export function declare({ check = true } = {}) {
  const flags = ['--incremental', '--tsBuildInfoFile', 'dist/.tsbuildinfo', ...(check ? [] : ['--noCheck'])];
  run(process.execPath, [binOf('typescript', 'tsc'), ...flags], { stdio: PROGRESS });
}
