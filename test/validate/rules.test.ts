import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { rules } from '../../lib/validate/index.js';
import { renderRulesPage, RULES_PAGE } from '../../scripts/rules-page.mjs';
import { locate } from '../../scripts/setup/index.mjs';
import { allocation } from './cases/allocation.js';
import { dedication } from './cases/dedicated.js';
import { handles } from './cases/handles.js';
import { memoryUse } from './cases/memory.js';
import { platforms } from './cases/platforms.js';
import { SCOPE, UNBREAKABLE } from './unbreakable.js';

const pairs = [...allocation, ...dedication, ...handles, ...platforms, ...memoryUse];
const vuids = rules.map(({ vuid }) => vuid);

describe.each(pairs)('$vuid', ({ vuid, bad, good, run }) => {
  test('is broken', () => {
    const found = run(bad).violations.filter((violation) => violation.vuid === vuid);
    expect(found).toHaveLength(1);
    expect(found[0].message).toMatch(/.; ./); // what is so; what to do
    expect(`${found[0].path} ${found[0].message}`).not.toMatch(/undefined|NaN|\[object/);
  });

  test('holds for the twin', () => {
    const { violations, unchecked } = run(good);
    expect(violations).toEqual([]);
    expect(unchecked.map((rule) => rule.vuid)).not.toContain(vuid);
  });
});

describe('coverage', () => {
  test('each of the 62 required rules is there', () => {
    const required = readFileSync(join(import.meta.dirname, '../fixtures/required-vuids.txt'), 'utf8').match(/\S+/g);
    expect(new Set(required).size).toBe(62);
    expect(required.filter((vuid) => !vuids.includes(vuid))).toEqual([]);
  });

  test('each rule is listed once, and has a pair of tests', () => {
    expect(vuids.toSorted()).toEqual([...new Set(pairs.map(({ vuid }) => vuid))].sort());
  });

  test("the rules and the list of unbreakable ones are together exactly the registry's", ({ skip }) => {
    const headers = locate('vulkan-headers');
    skip(!headers, 'validusage.json 1.4.309 is not here');
    const registry = JSON.parse(readFileSync(join(headers.registry, 'validusage.json'), 'utf8'));
    expect(registry['version info']['api version']).toBe('1.4.309');

    const inScope = SCOPE.flatMap((name) => Object.values(registry.validation[name]).flat()).map(({ vuid }) => vuid);
    const unbreakable = Object.values(UNBREAKABLE).flatMap((list) => list.map((id) => `VUID-${id}`));
    expect([...vuids, ...unbreakable].sort()).toEqual(inScope.sort());
  });
});

test('docs/rules.md is fresh', async () => {
  expect(readFileSync(RULES_PAGE, 'utf8').replaceAll('\r\n', '\n')).toBe(await renderRulesPage());
});
