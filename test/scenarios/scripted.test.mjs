import { describe } from 'vitest';
import { hasTestDriver } from '../support/test-driver.mjs';
import { scenarios as electron } from './electron.mjs';
import { scenarios as misuse } from './misuse.mjs';
import { scenarios as scripted } from './scripted.mjs';
import { describeScenarios } from './support/vitest.mjs';

describe.skipIf(!hasTestDriver)('where the test driver is built', () => {
  describeScenarios('sharing', scripted);
  describeScenarios('misuse', misuse);
  describeScenarios('examples', electron);
});
