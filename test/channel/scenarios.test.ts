// Runs on this platform what `npm run test:windows` runs under Wine.
import { readdirSync } from 'node:fs';
import { describe, test } from 'vitest';

const folder = new URL('scenarios/', import.meta.url);

for (const file of readdirSync(folder)) {
  const { scenarios } = await import(new URL(file, folder).href);
  describe(file, () => {
    for (const [name, scenario] of Object.entries(scenarios)) test(name, scenario);
  });
}
