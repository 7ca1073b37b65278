// npm run generate [-- --check]: runs the generator on the Khronos registry, which is fetched if need be.
import { main, run } from './support/process.mjs';
import { installDependencies } from './setup/dependencies.mjs';
import { provide } from './setup/index.mjs';

await main(() => {
  installDependencies();
  run(process.execPath, ['scripts/generate/index.mjs', provide('vulkan-headers').registry, ...process.argv.slice(2)]);
});
