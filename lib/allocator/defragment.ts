import { integer, options as checkOptions } from '../base/arguments.js';
import { isMovable, relocate } from '../resource/relocate.js';
import type { Arena } from './arena.js';
import type { BlockList } from './block-list.js';
import { planMoves } from './placement/compact.js';
import { Tlsf } from './placement/tlsf.js';
import { RESERVED } from './statistics/snapshot.js';
import { Suballocation } from './suballocation.js';

/** What `defragment` takes. */
export interface DefragmentOptions {
  /** The most bytes to copy. Call again to go on. Default: no limit. */
  readonly maxBytes?: number | bigint;
}

/** What `defragment` did. */
export interface DefragmentResult {
  /** How many times a buffer or an image was moved. */
  allocationsMoved: number;
  /** The bytes that those resources require. */
  bytesMoved: number;
  /** The blocks that went back to the driver meanwhile, spare ones included. */
  blocksFreed: number;
  /** Their size. */
  bytesFreed: number;
}

/** A round's moves open holes for the next. Few find any, but a program that keeps allocating could go on for ever. */
const MAX_ROUNDS = 8;

/** Runs the defragmentations of one allocator and its pools, one after another. */
export class Defragmenter {
  #last: Promise<unknown> = Promise.resolve();

  run(lists: readonly BlockList[], options: unknown): Promise<DefragmentResult> {
    const { maxBytes = Infinity } = checkOptions(options, 'options', ['maxBytes']);
    const limit = maxBytes === Infinity ? Infinity : integer(maxBytes, 'maxBytes');
    const result = this.#last.then(() => defragment(lists, limit));
    this.#last = result.catch(() => undefined);
    return result;
  }
}

async function defragment(lists: readonly BlockList[], maxBytes: number): Promise<DefragmentResult> {
  const result = { allocationsMoved: 0, bytesMoved: 0, blocksFreed: 0, bytesFreed: 0 };
  for (const list of lists) {
    const { shared } = list;
    const before = { ...shared.freed };
    // In a linear pool the order of the ranges is what makes room.
    for (let round = 0; round < MAX_ROUNDS && shared.placement instanceof Tlsf && !shared.closed; round++) {
      const { allocationsMoved } = result;
      await compact(list, shared.placement, maxBytes - result.bytesMoved, result);
      if (result.allocationsMoved === allocationsMoved) break;
    }
    if (!shared.closed) list.freeSpares();
    result.blocksFreed += shared.freed.blocks - before.blocks;
    result.bytesFreed += shared.freed.bytes - before.bytes;
  }
  return result;
}

async function compact(list: BlockList, tlsf: Tlsf, maxBytes: number, result: DefragmentResult): Promise<void> {
  const arena = list.shared;
  const constraints = (slot: number) => {
    const movable = movableIn(arena, slot);
    return movable && { alignment: movable.alignment, granularity: list.granularityOf(movable.resource) };
  };
  const moves = planMoves(tlsf, destinationOrder(arena), constraints, maxBytes).map(({ from, to }) => {
    arena.setOwner(to, RESERVED);
    return { suballocation: movableIn(arena, from)!, to };
  });

  let done = 0;
  try {
    for (; done < moves.length && !arena.closed; done++) {
      const { suballocation, to } = moves[done]!;
      const { resource } = suballocation;
      if (await relocate(resource, arena.blockOf(to), tlsf.offsetOf(to), () => suballocation.movedTo(to))) {
        result.allocationsMoved++;
        result.bytesMoved += resource.requirements.size;
      } else {
        arena.free(to);
      }
    }
  } finally {
    for (const { to } of moves.slice(done)) arena.free(to);
  }
}

function movableIn(arena: Arena, slot: number): Suballocation | undefined {
  const owner = arena.ownerOf(slot);
  const movable = owner instanceof Suballocation && isMovable(owner.resource);
  return movable ? owner : undefined;
}

/** The regions in the order to fill them: those that can never drain, then the fullest. */
function destinationOrder(arena: Arena): number[] {
  const { placement } = arena;
  return [...arena.blocks]
    .map(([region, { size }]) => {
      const slots = placement.slotsOf(region);
      const hasUnmovable = slots.some((slot) => movableIn(arena, slot) === undefined);
      return {
        region,
        rank: Number(hasUnmovable) + slots.reduce((sum, slot) => sum + placement.spanOf(slot), 0) / size,
      };
    })
    .sort((a, b) => b.rank - a.rank)
    .map(({ region }) => region);
}
