// A dump may list ten million allocations, which as objects would not fit in the JavaScript heap. So a pool keeps them
// as numbers, leaves their names in the file's bytes, and makes each object when it is asked for.

export const KINDS = ['buffer', 'optimal image', 'linear image', 'other image', 'other'] as const;
export type Kind = (typeof KINDS)[number];

export interface Allocation {
  /** 0 for a dedicated allocation. */
  readonly offset: number;
  readonly size: number;
  readonly kind: Kind;
  /** Empty if it has none. */
  readonly name: string;
  /** Where it starts if the blocks of its list are laid end to end. */
  readonly start: number;
}

export interface Block {
  readonly id: string;
  readonly size: number;
  /** Where it starts, like an allocation. */
  readonly start: number;
  /** The index of its first allocation, and of the first that comes after it. */
  readonly from: number;
  readonly to: number;
}

export interface Pool {
  /** Such as 'Default pool'. */
  title: string;
  readonly memoryType: string;
  readonly shared: BlockList;
  /** Each allocation is a block of its own. */
  readonly dedicated: BlockList;
}

export interface Totals {
  readonly blocks: number;
  readonly dedicated: number;
  /** Dedicated ones too. */
  readonly allocations: number;
  readonly usedBytes: number;
  /** All that the driver has handed over: blocks and dedicated allocations. */
  readonly heldBytes: number;
}

/** How many blocks of a list are told apart. */
export const SEPARATE_BLOCKS = 16;
/** The position of the name of an allocation that has none. No string starts a dump. */
export const NO_NAME = 0;

const CHUNK_ROWS = 1024;
/** The start, the offset, the size, and the position of the name together with the kind. */
const COLUMNS = 4;

export class BlockList {
  blockCount = 0;
  allocationCount = 0;
  heldBytes = 0;
  usedBytes = 0;
  /** The first {@link SEPARATE_BLOCKS}. */
  readonly blocks: Block[] = [];
  readonly #chunks: Float64Array[] = [];
  readonly #nameAt: (position: number) => string;

  constructor(nameAt: (position: number) => string) {
    this.#nameAt = nameAt;
  }

  /** Adds an allocation to the block that {@link addBlock} adds next. */
  addAllocation(offset: number, size: number, kind: Kind, namePosition: number): void {
    const at = (this.allocationCount++ % CHUNK_ROWS) * COLUMNS;
    if (at === 0) this.#chunks.push(new Float64Array(CHUNK_ROWS * COLUMNS));
    const chunk = this.#chunks.at(-1)!;
    chunk[at] = this.heldBytes + offset;
    chunk[at + 1] = offset;
    chunk[at + 2] = size;
    chunk[at + 3] = namePosition * KINDS.length + KINDS.indexOf(kind);
    this.usedBytes += size;
  }

  addBlock(id: string, size: number): void {
    if (this.blockCount++ < SEPARATE_BLOCKS) {
      this.blocks.push({
        id,
        size,
        start: this.heldBytes,
        from: this.blocks.at(-1)?.to ?? 0,
        to: this.allocationCount,
      });
    }
    this.heldBytes += size;
  }

  /** All blocks, end to end, as if they were one. */
  get whole(): Block {
    return { id: '', size: this.heldBytes, start: 0, from: 0, to: this.allocationCount };
  }

  *allocationsOf({ from, to }: Block): Generator<Allocation> {
    for (let index = from; index < to; index++) {
      const chunk = this.#chunks[Math.floor(index / CHUNK_ROWS)]!;
      const at = (index % CHUNK_ROWS) * COLUMNS;
      const namePosition = Math.floor(chunk[at + 3]! / KINDS.length);
      yield {
        start: chunk[at]!,
        offset: chunk[at + 1]!,
        size: chunk[at + 2]!,
        kind: KINDS[chunk[at + 3]! % KINDS.length]!,
        name: namePosition === NO_NAME ? '' : this.#nameAt(namePosition),
      };
    }
  }
}

export function totalsOf(pools: readonly Pool[]): Totals {
  const sum = (of: (pool: Pool) => number): number => pools.reduce((total, pool) => total + of(pool), 0);
  return {
    blocks: sum(({ shared }) => shared.blockCount),
    dedicated: sum(({ dedicated }) => dedicated.allocationCount),
    allocations: sum(({ shared, dedicated }) => shared.allocationCount + dedicated.allocationCount),
    usedBytes: sum(({ shared, dedicated }) => shared.usedBytes + dedicated.usedBytes),
    heldBytes: sum(({ shared, dedicated }) => shared.heldBytes + dedicated.heldBytes),
  };
}

/** Puts 'Type 2' before 'Type 10'. */
export function byNumber(a: string, b: string): number {
  return a.length - b.length || Number(a > b) - Number(a < b);
}
