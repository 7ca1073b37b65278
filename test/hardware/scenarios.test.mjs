import { describeScenarios } from '../scenarios/support/vitest.mjs';
import { scenarios as buffers } from './scenarios/buffers.mjs';
import { scenarios as images } from './scenarios/images.mjs';

describeScenarios('buffers', buffers);
describeScenarios('images', images);
