// Runs every scenario that applies to Windows. `npm run test:windows` starts this in Wine.
import { runScenarios } from '../support/run-scenarios.mjs';

await runScenarios(['scenarios', 'channel/scenarios', 'stream/scenarios', 'windows/scenarios'], {
  pattern: process.argv[2],
  timeout: 60_000,
});
