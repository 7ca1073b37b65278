import { describe, test } from 'vitest';

/** Runs scenarios under vitest, with the part of node:test's context that they use: `after` and `skip`. */
export function describeScenarios(title, scenarios) {
  describe(title, () => {
    for (const [name, body] of Object.entries(scenarios)) {
      test(name, async ({ skip }) => {
        const cleanUps = [];
        try {
          await body({ after: (cleanUp) => cleanUps.push(cleanUp), skip });
        } finally {
          for (const cleanUp of cleanUps) await cleanUp();
        }
      });
    }
  });
}
