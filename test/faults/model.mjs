// What vkmem should do, in as few words as possible. Each thing has its `real` object, and knows its `owner`.
import assert from 'node:assert/strict';
import { assertHolds } from './support.mjs';

export const isGone = (thing) => thing.disposed === true || (thing.owner !== undefined && isGone(thing.owner));
const isUnder = (thing, owner) => thing.owner !== undefined && (thing.owner === owner || isUnder(thing.owner, owner));

/** The error that any use of a resource's bytes must give, if any. */
export function obstacle(resource) {
  if (isGone(resource) || (resource.memory !== undefined && isGone(resource.memory))) return 'ERR_DISPOSED';
  return resource.contents === undefined ? 'ERR_NOT_BOUND' : undefined;
}

/** A pool hands a freed range to the next resource, whatever importers still hold of it. */
export const isStale = ({ contents }) => contents?.tenant !== undefined && isGone(contents.tenant);

export class Model {
  things = [];
  windows = [];
  /** What goes on while later commands run. */
  background = [];
  /** How often each command ended in each way. */
  outcomes;
  command = '';

  constructor(outcomes) {
    this.outcomes = outcomes;
  }

  add(kind, real, facts) {
    const thing = { kind, real, ...facts, device: facts.owner?.device };
    if (kind === 'device') thing.device = thing;
    this.things.push(thing);
    return thing;
  }

  /** Seven times in eight a live thing, so that a sequence gets somewhere. */
  pick(choice, ...kinds) {
    const all = this.things.filter(({ kind }) => kinds.includes(kind));
    const live = all.filter((thing) => !isGone(thing));
    const among = choice % 8 === 7 || live.length === 0 ? all : live;
    return among.at(-1 - ((choice >> 3) % among.length));
  }

  /** Runs `action`, which must throw the error with that code, or none if it is undefined. */
  async expect(error, action) {
    let result;
    let outcome;
    try {
      result = await action();
    } catch (thrown) {
      outcome = thrown.code;
      if (outcome !== error) throw new Error(`${this.command} should give ${error ?? 'no error'}`, { cause: thrown });
    }
    assert.equal(outcome, error, `${this.command} should fail`);
    this.outcomes.add(`${this.command}: ${outcome ?? 'done'}`);
    return result;
  }

  async checkContents(resource) {
    const bytes = await this.expect(obstacle(resource), () => resource.real.read());
    if (bytes !== undefined && !isStale(resource)) assertHolds(bytes, resource.contents.bytes);
  }

  checkStates() {
    const live = this.things.filter((thing) => !isGone(thing));
    for (const thing of this.things)
      assert.equal(thing.real.disposed, isGone(thing), `${thing.kind}.disposed after ${this.command}`);
    for (const { resource, bytes, closed } of this.windows) {
      assert.equal(bytes.length === 0, closed || obstacle(resource) !== undefined, `A window after ${this.command}`);
    }
    for (const owner of live) {
      const owned = live.filter((thing) => isUnder(thing, owner));
      const placed = owned.filter((thing) => thing.placed).length;
      if (owner.kind === 'pool') assert.equal(owner.real.stats().allocationCount, placed);
      if (owner.kind === 'allocator') assert.equal(owner.real.stats().total.allocationCount, placed);
      if (owner.kind === 'device') checkUsage(owner, owned);
    }
  }
}

function checkUsage({ real, staging }, owned) {
  const importCount = new Set(owned.flatMap(({ memoryId }) => memoryId ?? [])).size;
  let allocationCount = staging + importCount;
  for (const thing of owned) {
    if (thing.kind === 'memory') allocationCount++;
    if (thing.kind === 'allocator') allocationCount += thing.real.stats().total.blockCount;
  }
  const { heaps: _, ...counts } = real.usage();
  assert.deepEqual(counts, { allocationCount, importCount });
}
