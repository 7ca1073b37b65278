import assert from 'node:assert/strict';
import { readdirSync } from 'node:fs';
import { test } from 'node:test';

/**
 * Gives `[title, file, body]` for each scenario. A scenario file lies directly in one of these folders of test/ and
 * exports `scenarios`, an object of functions by name. `pattern` selects among "folder/file: name".
 */
export async function findScenarios(folders, pattern = '') {
  const wanted = new RegExp(pattern, 'i');
  const selected = [];
  for (const folder of folders) {
    const base = new URL(`../${folder}/`, import.meta.url);
    for (const file of readdirSync(base).filter((name) => /^[^.]+\.mjs$/.test(name))) {
      const { scenarios } = await import(new URL(file, base).href);
      for (const [name, body] of Object.entries(scenarios ?? {})) {
        const title = `${folder}/${file}: ${name}`;
        if (wanted.test(title)) selected.push([title, `test/${folder}/${file}`, body]);
      }
    }
  }

  assert.ok(selected.length > 0, `No scenario matches ${wanted}`);
  return selected;
}

/** Runs scenarios under node:test, which needs nothing but Node. */
export async function runScenarios(folders, { pattern, timeout }) {
  for (const [title, file, body] of await findScenarios(folders, pattern)) {
    test(title, { timeout }, (t) => {
      // The layer gate names this file with any error.
      process.env.VKMEM_TEST_FILE = file;
      return body(t);
    });
  }
}
