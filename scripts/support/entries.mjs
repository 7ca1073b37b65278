import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { root } from './process.mjs';

const { exports } = JSON.parse(readFileSync(join(root, 'package.json'), 'utf8'));

/** What users can import: the name, such as 'vkmem/validate', with the paths of its declarations and its source. */
export const PUBLIC_ENTRIES = Object.entries(exports)
  .filter(([, { types }]) => types)
  .map(([path, { types }]) => ({
    name: path.replace('.', 'vkmem'),
    declarations: types.replace('./', ''),
    source: types.replace(/^\.\/dist\/(.*)\.d\.ts$/, 'lib/$1.ts'),
  }));
