// A snapshot of what lies where, which statistics and dumps are made from. Allocating then need not count anything.
import type { CreateInfo } from '../../vk/create-info.js';
import type { Arena, RangeOwner } from '../arena.js';
import type { BlockList } from '../block-list.js';

/** Marks the destination of a move that has not happened yet. It counts as unused. */
export const RESERVED: RangeOwner = { name: undefined, resource: undefined, disposeResources: () => undefined };

export interface Span {
  readonly offset: number;
  readonly size: number;
}

export interface UsedSpan extends Span {
  readonly name: string | undefined;
  readonly info: CreateInfo | undefined;
}

export interface BlockSnapshot {
  readonly size: number;
  readonly dedicated: boolean;
  readonly mapped: boolean;
  /** By offset, as is `unused`. Together they cover the block. */
  readonly used: readonly UsedSpan[];
  readonly unused: readonly Span[];
}

export interface ListSnapshot {
  /** That of the pool. */
  readonly name: string | undefined;
  readonly memoryTypeIndex: number;
  readonly heapIndex: number;
  readonly largestBlock: number;
  readonly blocks: readonly BlockSnapshot[];
}

export function snapshot(list: BlockList, name?: string): ListSnapshot {
  const { settings, heapIndex, largestBlock } = list;
  const blocks = [...snapshotBlocks(list.shared, false), ...snapshotBlocks(list.dedicated, true)];
  return { name, memoryTypeIndex: settings.memoryTypeIndex, heapIndex, largestBlock, blocks };
}

function* snapshotBlocks(arena: Arena, dedicated: boolean): Generator<BlockSnapshot> {
  const { placement } = arena;
  for (const [region, block] of arena.blocks) {
    const used: UsedSpan[] = [];
    const unused: Span[] = [];
    let end = 0;
    for (const slot of placement.slotsOf(region)) {
      const owner = arena.ownerOf(slot);
      if (owner === RESERVED) continue;
      const [offset, size] = [placement.offsetOf(slot), placement.sizeOf(slot)];
      if (offset > end) unused.push({ offset: end, size: offset - end });
      used.push({ offset, size, name: owner?.name, info: owner?.resource?.info });
      end = offset + size;
    }
    if (end < block.size) unused.push({ offset: end, size: block.size - end });
    yield { size: block.size, dedicated, mapped: block.mapped, used, unused };
  }
}
