// npm run lint [-- [--fix] CHECK...]: runs the named checks, or all, and goes on after one fails.
import { parseArgs } from 'node:util';
import { declare } from '../build/js.mjs';
import { installDependencies } from '../setup/dependencies.mjs';
import { binOf, main, run, ScriptError } from '../support/process.mjs';
import { checkApi } from './api.mjs';
import { clangFormat, clangTidy } from './native.mjs';
import { checkStructure } from './structure.mjs';

const node = (...args) => run(process.execPath, args);

const CHECKS = new Map([
  ['prettier', ({ fix }) => node(binOf('prettier'), '--log-level=warn', fix ? '--write' : '--check', '.')],
  ['clang-format', clangFormat],
  ['generated', ({ fix }) => node('scripts/regenerate.mjs', ...(fix ? [] : ['--check']))],
  ['structure', checkStructure],
  ['tsc', () => declare()],
  ['api', checkApi],
  ['eslint', ({ fix }) => node(binOf('eslint'), '--max-warnings=0', ...(fix ? ['--fix'] : []))],
  ['clang-tidy', clangTidy],
]);

const { values, positionals } = parseArgs({
  options: { fix: { type: 'boolean', default: false } },
  allowPositionals: true,
});

await main(installDependencies);
for (const name of positionals.length > 0 ? positionals : CHECKS.keys()) {
  console.log(`Checking ${name}`);
  await main(() => {
    if (!CHECKS.has(name)) throw new ScriptError(`"${name}" is none of ${[...CHECKS.keys()].join(', ')}.`);
    return CHECKS.get(name)(values);
  });
}
