// A block is imported once, however many of its resources arrive, and freed with the last.
import { VkmemError } from '../base/errors.js';
import type { MemoryDescriptor } from '../handles/descriptor.js';
import type { Importable } from '../handles/exported-memory.js';
import { inspectPayload, type Payload } from '../handles/inspect.js';
import type { Block } from '../memory/block.js';
import type { DeviceResource, MemoryOwner } from '../resource/resource.js';

/** The members of a descriptor that are about the block, and so are the same in every export of it. */
const BLOCK_MEMBERS = [
  'allocationSize',
  'memoryTypeIndex',
  'dedicated',
  'deviceUUID',
  'driverUUID',
  'allocateFlags',
  'deviceMask',
  'deviceUUIDs',
] as const;

/** What an import makes. */
export interface ImportedBlock {
  readonly block: Block;
  /** Dedicated memory can be bound to one resource only, so every import of it shares that one. */
  readonly dedicated: DeviceResource | undefined;
}

/** An imported block, and how many objects use it. */
export interface CachedImport extends ImportedBlock, MemoryOwner {
  readonly descriptor: MemoryDescriptor;
  users: number;
  release(): void;
}

export class ImportCache {
  readonly #entries = new Map<string, CachedImport>();

  /** The caller releases the result. `importBlock` is called only for memory that is not here yet. */
  acquire({ handle, descriptor }: Importable, importBlock: (payload: Payload) => ImportedBlock): CachedImport {
    const payload = inspectPayload(handle);
    // With the system's identity in the key, a peer cannot pass off its own memory under the id of someone else's.
    const key = `${descriptor.memoryId} ${descriptor.handleType} ${payload.identity}`;
    let entry = this.#entries.get(key);
    if (entry === undefined) entry = this.#add(key, descriptor, importBlock(payload));
    else compare(entry.descriptor, descriptor);
    entry.users++;
    return entry;
  }

  clear(): void {
    this.#entries.clear();
  }

  #add(key: string, descriptor: MemoryDescriptor, { block, dedicated }: ImportedBlock): CachedImport {
    block.importedId = descriptor.memoryId;
    const release = () => {
      if (--entry.users > 0) return;
      this.#entries.delete(key);
      dedicated?.dispose();
      block.free();
    };
    const entry: CachedImport = { block, dedicated, descriptor, mappable: true, users: 0, release };
    this.#entries.set(key, entry);
    return entry;
  }
}

function compare(first: MemoryDescriptor, next: MemoryDescriptor): void {
  const differ = (member: string, a: unknown, b: unknown) => {
    const [before, now] = [JSON.stringify(a), JSON.stringify(b)];
    if (before === now) return;
    throw mismatch(
      `Memory ${first.memoryId} was imported with ${member} ${before}, but this descriptor has ${now}; pass it on as it was exported`,
    );
  };
  for (const member of BLOCK_MEMBERS) if (first[member] !== next[member]) differ(member, first[member], next[member]);
  // The exporter may have changed an image's layout between two exports.
  if (first.dedicated)
    differ('resource', { ...first.resource, layout: undefined }, { ...next.resource, layout: undefined });
}

export function mismatch(message: string, options?: ErrorOptions): VkmemError {
  return new VkmemError('ERR_IMPORT_MISMATCH', message, options);
}
