// Reads the JSON of `allocator.dump()` and of vmaBuildStatsString, which share a format, into what the picture shows.
// It takes the file piece by piece, and what it keeps of anything but allocations is bounded.
import { integer, outOfRange, string } from '../../base/arguments.js';
import type { Decoded } from '../input/decode.js';
import { JsonReader } from '../input/json.js';
import { counted } from '../text.js';
import { BlockList, byNumber, NO_NAME, type Kind, type Pool } from './pool.js';
import { shorten } from './svg.js';

export interface MemoryType {
  readonly name: string;
  readonly flags: readonly string[];
}

export interface Heap {
  readonly name: string;
  readonly size: number | undefined;
  readonly flags: readonly string[];
  readonly types: readonly MemoryType[];
  readonly pools: Pool[];
}

export interface Dump {
  readonly device: string;
  readonly heaps: readonly Heap[];
}

const KINDS = new Map<string, Kind>([
  ['BUFFER', 'buffer'],
  ['IMAGE_OPTIMAL', 'optimal image'],
  ['IMAGE_LINEAR', 'linear image'],
  ['IMAGE_UNKNOWN', 'other image'],
]);

/** Vulkan has no more memory types than this, nor heaps, nor bits in a mask. */
const MOST = 32;
/** Further custom pools are drawn as one for each memory type. */
const SEPARATE_POOLS = 500;
const NO_DUMP = 'This is no dump of allocator.dump() or of VMA 3';

export function readDump(text: Decoded): Dump {
  return new DumpReader(text).read();
}

class DumpReader {
  readonly #json: JsonReader;
  readonly #nameAt: (position: number) => string;
  readonly #heaps: Heap[] = [];
  readonly #defaultPools: [pool: Pool, path: string][] = [];
  readonly #customPools: [pool: Pool, path: string][] = [];

  constructor(text: Decoded) {
    this.#json = new JsonReader(text);
    const names = new JsonReader(text);
    this.#nameAt = (position) => names.stringAt(position).normalize();
  }

  read(): Dump {
    const json = this.#json;
    if (json.next === 'array') throw new TypeError(`${NO_DUMP}: it is an array`);
    let device: unknown;
    const sections: Readonly<Record<string, () => void>> = {
      General: () => {
        json.eachMember('General', (key) => (key === 'GPU' ? (device = json.scalar()) : json.skip()));
      },
      MemoryInfo: () => {
        this.#eachOfFew('MemoryInfo', (name, path) => this.#heaps.push(this.#heap(name, path)));
      },
      DefaultPools: () => {
        this.#eachOfFew('DefaultPools', (memoryType, path) => {
          this.#defaultPool(memoryType, path);
        });
      },
      CustomPools: () => {
        this.#eachOfFew('CustomPools', (memoryType, path) => {
          this.#customPoolsOf(memoryType, path);
        });
      },
    };
    const found = new Set<string>();
    json.eachMember('the dump', (key) => {
      if (!Object.hasOwn(sections, key)) return void json.skip();
      if (found.has(key)) throw new TypeError(`The dump has ${key} twice; keep one`);
      found.add(key);
      sections[key]!();
    });
    json.end();

    if (!found.has('General') || !found.has('MemoryInfo'))
      throw new TypeError(`${NO_DUMP}: it lacks General or MemoryInfo`);
    if (!found.has('DefaultPools') && !found.has('CustomPools')) {
      throw new TypeError('This dump has statistics but no pools; call vmaBuildStatsString with detailedMap = VK_TRUE');
    }
    return { device: string(device, 'General.GPU'), heaps: this.#heapsWithPools() };
  }

  /** MemoryInfo may come after the pools. */
  #heapsWithPools(): Heap[] {
    for (const pools of [this.#defaultPools, this.#customPools]) {
      for (const [pool, path] of pools.sort(([a], [b]) => byNumber(a.memoryType, b.memoryType))) {
        const heap = this.#heaps.find(({ types }) => types.some(({ name }) => name === pool.memoryType));
        if (!heap) throw new TypeError(`${path} is in a memory type that no heap in MemoryInfo lists`);
        heap.pools.push(pool);
      }
    }
    return this.#heaps.sort((a, b) => byNumber(a.name, b.name));
  }

  /** For an object with a member for each heap or memory type. */
  #eachOfFew(path: string, read: (key: string, path: string) => void): void {
    let count = 0;
    this.#json.eachMember(path, (key) => {
      if (++count > MOST) throw new RangeError(`${path} has more than the ${MOST} members that Vulkan allows`);
      read(key, `${path}['${key}']`);
    });
  }

  #heap(name: string, path: string): Heap {
    const json = this.#json;
    const heap = {
      name,
      size: undefined as number | undefined,
      flags: [] as string[],
      types: [] as MemoryType[],
      pools: [],
    };
    json.eachMember(path, (key) => {
      if (key === 'Size') heap.size = integer(json.scalar(), `${path}.Size`);
      else if (key === 'Flags') heap.flags = this.#flags(path);
      else if (key !== 'MemoryPools') json.skip();
      else
        this.#eachOfFew(`${path}.MemoryPools`, (type, typePath) => heap.types.push(this.#memoryType(type, typePath)));
    });
    return heap;
  }

  #memoryType(name: string, path: string): MemoryType {
    let flags: string[] = [];
    this.#json.eachMember(path, (key) => (key === 'Flags' ? (flags = this.#flags(path)) : this.#json.skip()));
    return { name, flags };
  }

  #flags(owner: string): string[] {
    const path = `${owner}.Flags`;
    const flags: string[] = [];
    this.#json.eachItem(path, (index) => {
      if (index === MOST) throw new RangeError(`${path} has more than the ${MOST} flags that a mask holds`);
      const flag = this.#json.scalar();
      // VMA writes the bits that it has no name for as a number.
      flags.push(
        typeof flag === 'number' ? `0x${flag.toString(16)}` : string(flag, path).toLowerCase().replaceAll('_', '-'),
      );
    });
    return flags;
  }

  #defaultPool(memoryType: string, path: string): void {
    const pool = this.#emptyPool('Default pool', memoryType);
    this.#readInto(pool, path);
    // VMA lists a default pool for every memory type, used or not.
    if (pool.shared.blockCount + pool.dedicated.blockCount > 0) this.#defaultPools.push([pool, path]);
  }

  #customPoolsOf(memoryType: string, listPath: string): void {
    const rest = this.#emptyPool('', memoryType);
    let merged = 0;
    this.#json.eachItem(listPath, (index) => {
      const path = `${listPath}[${index}]`;
      const pool = this.#customPools.length < SEPARATE_POOLS ? this.#emptyPool('', memoryType) : rest;
      const name = this.#readInto(pool, path);
      if (pool === rest) return void merged++;
      pool.title = `Pool ${shorten(name ?? String(index), 48)}`;
      this.#customPools.push([pool, path]);
    });
    rest.title = counted(merged, 'more pool');
    if (merged > 0) this.#customPools.push([rest, listPath]);
  }

  #emptyPool(title: string, memoryType: string): Pool {
    return { title, memoryType, shared: new BlockList(this.#nameAt), dedicated: new BlockList(this.#nameAt) };
  }

  /** Gives the pool's name, if it has one. */
  #readInto({ shared, dedicated }: Pool, path: string): string | undefined {
    const json = this.#json;
    let name: string | undefined;
    json.eachMember(path, (key) => {
      const memberPath = `${path}.${key}`;
      if (key === 'Name') {
        name = string(json.scalar(), memberPath);
      } else if (key === 'Blocks') {
        json.eachMember(memberPath, (id) => {
          this.#block(shared, id, `${memberPath}['${id}']`);
        });
      } else if (key === 'DedicatedAllocations') {
        json.eachItem(memberPath, (index) => {
          const size = this.#allocation(dedicated, `${memberPath}[${index}]`, false);
          if (size !== undefined) dedicated.addBlock('', size);
        });
      } else {
        json.skip();
      }
    });
    return name;
  }

  #block(list: BlockList, id: string, path: string): void {
    const json = this.#json;
    const usedBefore = list.usedBytes;
    let [total, unused]: unknown[] = [];
    // The allocation that ends last, since TotalBytes may come after the list.
    let last = undefined as { end: number; index: number } | undefined;
    json.eachMember(path, (key) => {
      if (key === 'TotalBytes') total = json.scalar();
      else if (key === 'UnusedBytes') unused = json.scalar();
      else if (key === 'Suballocations') last = this.#suballocations(list, `${path}.Suballocations`);
      else json.skip();
    });

    const size = integer(total, `${path}.TotalBytes`, 1);
    if (last === undefined && unused !== size) {
      throw new TypeError(`${path} is in use but lists no Suballocations, so there is nothing to draw it from`);
    }
    if (last !== undefined && last.end > size) {
      throw outOfRange(`an end within the block's ${size} bytes`, `${path}.Suballocations[${last.index}]`, last.end);
    }
    if (list.usedBytes - usedBefore > size) throw new RangeError(`${path} has allocations that overlap`);
    list.addBlock(id, size);
  }

  #suballocations(list: BlockList, path: string): { end: number; index: number } {
    const last = { end: 0, index: 0 };
    this.#json.eachItem(path, (index) => {
      const end = this.#allocation(list, `${path}[${index}]`, true) ?? 0;
      if (end > last.end) [last.end, last.index] = [end, index];
    });
    return last;
  }

  /** Gives its end, or undefined for a free range, which is left out. */
  #allocation(list: BlockList, path: string, inBlock: boolean): number | undefined {
    const json = this.#json;
    const given: { Type?: unknown; Offset?: unknown; Size?: unknown } = {
      Type: undefined,
      Offset: undefined,
      Size: undefined,
    };
    let namePosition = NO_NAME;
    json.eachMember(path, (key) => {
      if (key === 'Type') given.Type = json.scalar();
      else if (key === 'Offset') given.Offset = json.scalar();
      else if (key === 'Size') given.Size = json.scalar();
      else if (key !== 'Name') json.skip();
      else if (json.next === 'string') namePosition = json.skip();
      else string(json.scalar() ?? '', `${path}.Name`);
    });

    const type = string(given.Type, `${path}.Type`);
    if (type === 'FREE') return undefined;
    const size = integer(given.Size, `${path}.Size`);
    const offset = inBlock ? integer(given.Offset, `${path}.Offset`) : 0;
    list.addAllocation(offset, size, KINDS.get(type) ?? 'other', namePosition);
    return offset + size;
  }
}
