// Runs every scenario under node:test, which node.exe has built in; `npm run test:windows` starts it in Wine.
// A scenario file lies directly in one of these folders and exports `scenarios`, an object of functions by name.
import assert from 'node:assert/strict';
import { readdirSync } from 'node:fs';
import { test } from 'node:test';

const FOLDERS = ['scenarios', 'channel/scenarios', 'windows/scenarios'];
const pattern = new RegExp(process.argv[2] ?? '', 'i');

const selected = [];
for (const folder of FOLDERS) {
  const base = new URL(`../${folder}/`, import.meta.url);
  for (const file of readdirSync(base).filter((name) => /^[^.]+\.mjs$/.test(name))) {
    const { scenarios } = await import(new URL(file, base));
    for (const [name, body] of Object.entries(scenarios ?? {})) {
      const title = `${folder}/${file}: ${name}`;
      if (pattern.test(title)) selected.push([title, body]);
    }
  }
}

assert.ok(selected.length > 0, `No scenario matches ${pattern}`);
for (const [title, body] of selected) test(title, { timeout: 60_000 }, body);
