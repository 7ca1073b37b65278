// Reads the JSON of `allocator.dump()` and of vmaBuildStatsString, which share a format, into what the picture shows.
import { array, integer, object, outOfRange, string } from '../../base/arguments.js';

export type Kind = 'buffer' | 'optimal image' | 'linear image' | 'other image' | 'other';

export interface Allocation {
  /** 0 for a dedicated allocation. */
  readonly offset: number;
  readonly size: number;
  readonly kind: Kind;
  /** Empty if it has none. */
  readonly name: string;
}

export interface Block {
  readonly id: string;
  readonly size: number;
  readonly allocations: readonly Allocation[];
}

export interface Pool {
  /** Undefined for the default pool of a memory type. */
  readonly name: string | undefined;
  readonly memoryType: string;
  readonly flags: readonly string[];
  readonly blocks: readonly Block[];
  readonly dedicated: readonly Allocation[];
}

export interface Heap {
  readonly name: string;
  readonly size: number | undefined;
  readonly flags: readonly string[];
  readonly pools: Pool[];
}

export interface Dump {
  readonly device: string;
  readonly heaps: readonly Heap[];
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

const KINDS = new Map<string, Kind>([
  ['BUFFER', 'buffer'],
  ['IMAGE_OPTIMAL', 'optimal image'],
  ['IMAGE_LINEAR', 'linear image'],
  ['IMAGE_UNKNOWN', 'other image'],
]);

export function readDump(json: unknown): Dump {
  const { General, MemoryInfo, DefaultPools, CustomPools } = object(json, 'the dump');
  if (General === undefined || MemoryInfo === undefined) {
    throw new TypeError('This is no dump of allocator.dump() or of VMA 3: it lacks General or MemoryInfo');
  }
  if (DefaultPools === undefined && CustomPools === undefined) {
    throw new TypeError('This dump has statistics but no pools; call vmaBuildStatsString with detailedMap = VK_TRUE');
  }

  const types = new Map<string, { heap: Heap; flags: string[] }>();
  const heaps = members(MemoryInfo, 'MemoryInfo').map(([name, value, path]) => {
    const { Size, Flags, MemoryPools } = object(value, path);
    const size = Size === undefined ? undefined : integer(Size, `${path}.Size`);
    const heap: Heap = { name, size, flags: readFlags(Flags, path), pools: [] };
    for (const [type, about, typePath] of members(MemoryPools, `${path}.MemoryPools`)) {
      types.set(type, { heap, flags: readFlags(object(about, typePath).Flags, typePath) });
    }
    return heap;
  });

  const addPool = (memoryType: string, value: unknown, path: string, fallbackName?: string): void => {
    const { Name = fallbackName, Blocks, DedicatedAllocations } = object(value, path);
    const name = Name === undefined ? undefined : string(Name, `${path}.Name`);
    const blocks = members(Blocks, `${path}.Blocks`).map((block) => readBlock(...block));
    const dedicated = readAllocations(DedicatedAllocations, `${path}.DedicatedAllocations`);
    // VMA lists a default pool for every memory type, used or not.
    if (name === undefined && blocks.length + dedicated.length === 0) return;
    const type = types.get(memoryType);
    if (!type) throw new TypeError(`${path} is in a memory type that no heap in MemoryInfo lists`);
    type.heap.pools.push({ name, memoryType, flags: type.flags, blocks, dedicated });
  };
  for (const pool of members(DefaultPools, 'DefaultPools')) addPool(...pool);
  for (const [memoryType, pools, path] of members(CustomPools, 'CustomPools')) {
    array(pools, path).forEach((pool, index) => {
      addPool(memoryType, pool, `${path}[${index}]`, String(index));
    });
  }
  return { device: string(object(General, 'General').GPU, 'General.GPU'), heaps };
}

export function allocationsOf({ blocks, dedicated }: Pool): Allocation[] {
  return blocks.flatMap((block) => block.allocations).concat(dedicated);
}

export function sizeOf(parts: readonly { readonly size: number }[]): number {
  return parts.reduce((sum, { size }) => sum + size, 0);
}

export function totalsOf(pools: readonly Pool[]): Totals {
  const blocks = pools.flatMap((pool) => pool.blocks);
  const dedicated = pools.flatMap((pool) => pool.dedicated);
  const allocations = pools.flatMap(allocationsOf);
  return {
    blocks: blocks.length,
    dedicated: dedicated.length,
    allocations: allocations.length,
    usedBytes: sizeOf(allocations),
    heldBytes: sizeOf(blocks) + sizeOf(dedicated),
  };
}

/** The key, value and path of each member of an object that may be left out, with 'Type 2' before 'Type 10'. */
function members(value: unknown, path: string): [key: string, value: unknown, path: string][] {
  return Object.entries(object(value ?? {}, path))
    .sort(([a], [b]) => a.length - b.length || (a < b ? -1 : 1))
    .map(([key, member]) => [key, member, `${path}['${key}']`]);
}

function readFlags(flags: unknown, path: string): string[] {
  // VMA writes the bits that it has no name for as a number.
  return array(flags ?? [], `${path}.Flags`).map((flag) =>
    typeof flag === 'number'
      ? `0x${flag.toString(16)}`
      : string(flag, `${path}.Flags`).toLowerCase().replaceAll('_', '-'),
  );
}

function readBlock(id: string, value: unknown, path: string): Block {
  const { TotalBytes, UnusedBytes, Suballocations } = object(value, path);
  const size = integer(TotalBytes, `${path}.TotalBytes`, 1);
  if (Suballocations === undefined && UnusedBytes !== size) {
    throw new TypeError(`${path} is in use but lists no Suballocations, so there is nothing to draw it from`);
  }
  return { id, size, allocations: readAllocations(Suballocations, `${path}.Suballocations`, size) };
}

/** Without `blockSize` they are dedicated allocations. Free ranges are left out. */
function readAllocations(list: unknown, listPath: string, blockSize?: number): Allocation[] {
  return array(list ?? [], listPath).flatMap((value, index) => {
    const path = `${listPath}[${index}]`;
    const { Type, Offset, Size, Name } = object(value, path);
    const type = string(Type, `${path}.Type`);
    if (type === 'FREE') return [];
    const size = integer(Size, `${path}.Size`);
    const offset = blockSize === undefined ? 0 : integer(Offset, `${path}.Offset`);
    if (blockSize !== undefined && size > blockSize - offset) {
      throw outOfRange(`an end within the block's ${blockSize} bytes`, path, offset + size);
    }
    return { offset, size, kind: KINDS.get(type) ?? 'other', name: string(Name ?? '', `${path}.Name`).normalize() };
  });
}
