// npm run build [-- js | bundle | native]
import { main } from '../support/process.mjs';
import { bundle, declare } from './js.mjs';
import { buildNative } from './native.mjs';

const only = process.argv[2];

await main(async () => {
  if (only !== 'native') await bundle();
  if (!only || only === 'native') buildNative();
  if (!only || only === 'js') declare();
});
