// npm run setup -- PART...: installs the npm dependencies and the named parts, and prints the paths of each.
import { main } from '../support/process.mjs';
import { installDependencies } from './dependencies.mjs';
import { provide } from './index.mjs';

await main(() => {
  installDependencies();
  for (const name of process.argv.slice(2)) console.log(name, JSON.stringify(provide(name)));
});
