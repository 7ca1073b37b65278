// Runs on this platform what `npm run test:windows` runs under Wine.
import { describeScenarios } from '../scenarios/support/vitest.mjs';
import * as delivery from './scenarios/delivery.mjs';
import * as faults from './scenarios/faults.mjs';
import * as semaphores from './scenarios/semaphores.mjs';

for (const [title, { scenarios }] of Object.entries({ delivery, faults, semaphores }))
  describeScenarios(title, scenarios);
