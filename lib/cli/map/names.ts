// Finds the names that hold the most bytes in a pool, since small allocations have no room for a label.
import { counted } from '../text.js';
import type { Pool } from './pool.js';

export interface NameTotal {
  readonly name: string;
  count: number;
  size: number;
}

/** With this many names in hand, the half that holds the fewest bytes is forgotten. */
const MOST_NAMES = 2 ** 17;

/** At most `most` entries, of which the last may stand for all other names. */
export function heaviestNames(pool: Pool, most: number): NameTotal[] {
  let byName = new Map<string, NameTotal>();
  let namedBytes = 0;
  let forgot = false as boolean;
  eachNamed(pool, (name, size) => {
    namedBytes += size;
    let total = byName.get(name);
    if (total === undefined) {
      if (byName.size === MOST_NAMES) [byName, forgot] = [indexed(ranked(byName).slice(0, MOST_NAMES / 2)), true];
      byName.set(name, (total = { name, count: 0, size: 0 }));
    }
    add(total, size);
  });
  if (byName.size <= most) return ranked(byName);

  let listed = ranked(byName).slice(0, most - 1);
  if (forgot) listed = recounted(pool, listed);
  const others = counted((forgot ? MOST_NAMES : byName.size) - listed.length, 'other name');
  const size = listed.reduce((rest, total) => rest - total.size, namedBytes);
  return [...listed, { name: forgot ? `over ${others}` : others, count: 1, size }];
}

/** A name may have been forgotten once, and its first allocations with it. */
function recounted(pool: Pool, totals: readonly NameTotal[]): NameTotal[] {
  const byName = indexed(totals.map(({ name }) => ({ name, count: 0, size: 0 })));
  eachNamed(pool, (name, size) => {
    add(byName.get(name), size);
  });
  return ranked(byName);
}

function eachNamed({ shared, dedicated }: Pool, visit: (name: string, size: number) => void): void {
  for (const list of [shared, dedicated]) {
    for (const { name, size } of list.allocationsOf(list.whole)) if (name !== '') visit(name, size);
  }
}

function add(total: NameTotal | undefined, size: number): void {
  if (total === undefined) return;
  total.count++;
  total.size += size;
}

function indexed(totals: readonly NameTotal[]): Map<string, NameTotal> {
  return new Map(totals.map((total) => [total.name, total]));
}

function ranked(byName: ReadonlyMap<string, NameTotal>): NameTotal[] {
  return [...byName.values()].sort((a, b) => b.size - a.size);
}
