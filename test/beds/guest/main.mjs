// Runs the scenarios of test/guest, all in one process: Vitest would take minutes to start under emulation.
import { runScenarios } from '../../support/run-scenarios.mjs';

await runScenarios(['guest'], { pattern: process.argv[2], timeout: 600_000 });
