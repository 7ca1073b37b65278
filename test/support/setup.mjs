import { relative } from 'node:path';
import { expect } from 'vitest';

// Child processes inherit this, so the layer gate can say which test file caused an error.
process.env.VKMEM_TEST_FILE = relative(process.cwd(), expect.getState().testPath);
