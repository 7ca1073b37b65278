import { scenarios } from './sharing.mjs';
import { describeScenarios } from './support/vitest.mjs';

describeScenarios('sharing on the real driver', scenarios);
