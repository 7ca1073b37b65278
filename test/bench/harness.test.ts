import { describe, expect, test } from 'vitest';
import { alternate } from '../../bench/support/rounds.mjs';
import { seeded, trace } from '../../bench/support/steps.mjs';
import { atMost, summarise, tableRow, timesFaster, under } from '../../bench/support/summary.mjs';

const rounds = (...pairs) => pairs.map(([ours, peer]) => ({ ours, peer }));

test('both sides get the same work and take turns to go first, and the warm-up is dropped', async () => {
  const played = [];
  const side = (name, factor) => (batch) => {
    played.push(`${name} ${batch}`);
    return factor * batch;
  };
  const sides = { ours: side('ours', 1), peer: side('peer', 10) };
  expect(await alternate({ work: (round) => round, ...sides, rounds: 2, warmUp: 1 })).toEqual(rounds([1, 10], [2, 20]));
  expect(played).toEqual(['peer 0', 'ours 0', 'ours 1', 'peer 1', 'peer 2', 'ours 2']);
});

test('a trace depends on its seed alone, and reaches every slot', () => {
  const churn = (seed) => trace(seeded(seed), 4, () => 256).churn(100);
  expect(churn(1)).toEqual(churn(1));
  expect(churn(1)).not.toEqual(churn(2));
  expect(new Set(churn(1))).toEqual(new Set([0, 1, 2, 3, 256]));
});

describe('a summary', () => {
  test('has the median of the ratios, which is not the ratio of the medians', () => {
    const summary = summarise({ name: 'row', goal: atMost(2) }, rounds([1, 1], [40, 10], [6, 2]));
    expect(summary).toMatchObject({ ours: 6, peer: 2, ratio: 3, spread: [2, 3.5], target: 2, met: false });
    expect(summarise({ goal: atMost(2) }, rounds([1, 1], [3, 3], [4, 1])).ratio).toBe(1);
    expect(tableRow(summary)).toMatch(/^row +6.00 ns +2.00 ns +3.00 +2.00 to 3.50 +<= 2 +NO$/);
  });

  test.each([
    [atMost(0.5), 0.5, true],
    [atMost(0.4), 0.5, false],
    [under(0.5), 0.5, false],
    [timesFaster(2), 2, true],
    [timesFaster(3), 2, false],
  ])('judges half the time against %o', (goal, ratio, met) => {
    expect(summarise({ goal }, rounds([1, 2]))).toMatchObject({ ratio, met });
  });

  test('of a row without a peer judges its own figure', () => {
    expect(summarise({ goal: atMost(200) }, [{ ours: 201 }])).toMatchObject({
      ratio: 201,
      peer: undefined,
      met: false,
    });
  });
});
