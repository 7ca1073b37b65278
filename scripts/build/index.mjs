// npm run build [-- TARGET]
import { rmSync } from 'node:fs';
import { join } from 'node:path';
import { main, root, ScriptError } from '../support/process.mjs';
import { bundle, declare } from './js.mjs';
import { buildNative } from './native.mjs';

const clean = () => rmSync(join(root, 'dist'), { recursive: true, force: true });

const TARGETS = new Map([
  ['all', [bundle, buildNative, declare]],
  ['bundle', [bundle]],
  ['js', [bundle, declare]],
  ['native', [buildNative]],
  // What is packed must not hold the declarations of files that are gone.
  ['release', [clean, bundle, declare]],
]);

await main(async () => {
  const steps = TARGETS.get(process.argv[2] ?? 'all');
  if (!steps) throw new ScriptError(`The target is one of ${[...TARGETS.keys()].join(', ')}.`);
  for (const step of steps) await step();
});
