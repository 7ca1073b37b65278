import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { rules } from '../../lib/validate/index.js';
import { renderRulesPage, RULES_PAGE } from '../../scripts/rules-page.mjs';
import { allocation } from './cases/allocation.js';
import { dedication } from './cases/dedicated.js';
import { handles } from './cases/handles.js';
import { images } from './cases/images.js';
import { memoryUse } from './cases/memory.js';
import { platforms } from './cases/platforms.js';
import { semaphores } from './cases/semaphores.js';
import { SCOPE, UNBREAKABLE } from './unbreakable.js';

const pairs = [...allocation, ...dedication, ...handles, ...platforms, ...memoryUse, ...images, ...semaphores];
const vuids = rules.map(({ vuid }) => vuid);

/** Today's identifiers: of the rules, and of the cases that have been moved into rules of their own. */
const current = [
  ...new Set(
    [...rules, ...pairs.flatMap(({ bad, run }) => run(bad).violations)].map(
      ({ vuid, currentVuid = vuid }) => currentVuid,
    ),
  ),
];

/** The identifiers in validusage.json, by the command or structure that they belong to. */
const registry = new Map(
  readFileSync(join(import.meta.dirname, 'generated/vuids.txt'), 'utf8')
    .match(/^vk.*/gim)
    .map((line) => line.split(' '))
    .map(([owner, ...ids]) => [owner, ids.map((id) => `VUID-${owner}-${id}`)]),
);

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

  test('each rule that was released is still reported under its identifier', () => {
    const released = readFileSync(join(import.meta.dirname, '../fixtures/released-vuids.txt'), 'utf8').match(/\S+/g);
    expect(released).toHaveLength(183);
    expect(released.filter((vuid) => !vuids.includes(vuid))).toEqual([]);
  });

  test('each rule is listed once, and has a pair of tests', () => {
    expect(vuids.toSorted()).toEqual([...new Set(pairs.map(({ vuid }) => vuid))].sort());
  });

  test("each rule is one of the registry's", () => {
    expect(current.filter((vuid) => !registry.get(vuid.split('-')[1])?.includes(vuid))).toEqual([]);
  });

  test("in vkmem's scope, the rules and the list of unbreakable ones are together exactly the registry's", () => {
    const inScope = SCOPE.flatMap((name) => registry.get(name));
    const unbreakable = Object.values(UNBREAKABLE).flatMap((list) => list.map((id) => `VUID-${id}`));
    const ours = current.filter((vuid) => SCOPE.includes(vuid.split('-')[1]));
    expect([...ours, ...unbreakable].sort()).toEqual(inScope.sort());
  });
});

test('docs/rules.md is fresh', async () => {
  expect(readFileSync(RULES_PAGE, 'utf8').replaceAll('\r\n', '\n')).toBe(await renderRulesPage());
});
