// Imports by descriptor. A block is imported once, however many of its resources arrive, and freed with the last.
import { VkmemError } from '../base/errors.js';
import type { AllocateStructure } from '../chain/structures.js';
import type { MemoryDescriptor } from '../handles/descriptor.js';
import { readImportable, type Importable } from '../handles/exported-memory.js';
import type { ExternalHandle } from '../handles/external-handle.js';
import { inspectPayload, type Payload } from '../handles/inspect.js';
import { WINDOWS } from '../handles/native.js';
import { imageLayouts } from '../vk/generated/enums.js';
import { allocateBlock } from './allocate.js';
import type { Block } from './block.js';
import { DeviceBuffer } from './buffer.js';
import type { Context } from './context.js';
import { nameIn } from './image-checks.js';
import { readLayout } from './image-layout.js';
import { DeviceImage } from './image.js';
import { DeviceMemory, type Share } from './memory.js';
import type { DeviceResource, Tenancy } from './resource.js';

type Description = NonNullable<MemoryDescriptor['resource']>;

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

/** An imported block, and how many objects use it. */
export class ImportedBlock implements Share, Tenancy {
  readonly mappable = true;
  readonly #key: string;
  readonly descriptor: MemoryDescriptor;
  readonly block: Block;
  /** Dedicated memory can be bound to one resource only, so every import of it shares that one. */
  readonly dedicated: DeviceResource | undefined;
  users = 0;

  constructor(key: string, descriptor: MemoryDescriptor, block: Block, dedicated: DeviceResource | undefined) {
    this.#key = key;
    this.descriptor = descriptor;
    this.block = block;
    this.dedicated = dedicated;
  }

  release(): void {
    if (--this.users > 0) return;
    this.block.context.imports.delete(this.#key);
    this.dedicated?.dispose();
    this.block.free();
  }
}

export function importMemory(context: Context, exported: unknown): DeviceMemory {
  const entry = acquire(context, readImportable(exported, 'exported'));
  return new DeviceMemory(entry.block, entry);
}

export function importResource(context: Context, exported: unknown, kind: Description['kind']): DeviceResource {
  const importable = readImportable(exported, 'exported');
  const { resource: description, offset, size } = importable.descriptor;
  if (description?.kind !== kind) {
    const fitting = { buffer: 'importBuffer', image: 'importImage', memory: 'importMemory' }[
      description?.kind ?? 'memory'
    ];
    throw mismatch(`The descriptor is of ${description?.kind ?? 'bare memory'}, not of ${kind}; use ${fitting}()`);
  }

  const entry = acquire(context, importable);
  let resource: DeviceResource | undefined;
  try {
    resource = create(context, description, entry.dedicated);
    if (resource.size > size)
      throw mismatch(`The ${kind} takes ${resource.size} bytes here, but the descriptor's size is ${size}`);
    if (entry.dedicated === undefined) resource.place(entry.block, offset, entry);
    else resource.lease(entry);
    return resource;
  } catch (error) {
    resource?.dispose();
    entry.release();
    throw error;
  }
}

function acquire(context: Context, { handle, descriptor }: Importable): ImportedBlock {
  context.checkLive();
  const payload = inspectPayload(handle);
  // With the payload in the key, a peer cannot pass off its own memory under the id of someone else's.
  const key = `${descriptor.memoryId} ${descriptor.handleType} ${payload.identity}`;
  let entry = context.imports.get(key);
  if (entry === undefined) {
    entry = importBlock(context, key, handle, descriptor, payload);
    context.imports.set(key, entry);
  } else {
    compare(entry.descriptor, descriptor);
  }
  entry.users++;
  return entry;
}

function importBlock(
  context: Context,
  key: string,
  handle: ExternalHandle,
  descriptor: MemoryDescriptor,
  payload: Payload,
): ImportedBlock {
  const { allocationSize, memoryTypeIndex, handleType, allocateFlags: flags, deviceMask, resource } = descriptor;
  const pNext = [
    WINDOWS
      ? { sType: 'VkImportMemoryWin32HandleInfoKHR', handleType, handle }
      : { sType: 'VkImportMemoryFdInfoKHR', handleType, fd: handle },
  ] as AllocateStructure[];
  if (flags !== 0) pNext.push({ sType: 'VkMemoryAllocateFlagsInfo', flags, deviceMask });
  const dedicated = descriptor.dedicated && resource !== null ? create(context, resource, undefined) : undefined;
  let block: Block | undefined;
  try {
    if (dedicated !== undefined)
      pNext.push({ sType: 'VkMemoryDedicatedAllocateInfo', [dedicated.info.kind]: dedicated });
    block = allocateBlock(context, { allocationSize, memoryTypeIndex, pNext }, { descriptor }, payload);
    dedicated?.place(block, 0, undefined);
    return new ImportedBlock(key, descriptor, block, dedicated);
  } catch (error) {
    dedicated?.dispose();
    block?.free();
    throw error;
  }
}

function create(context: Context, description: Description, shared: DeviceResource | undefined): DeviceResource {
  if (description.kind === 'buffer') return new DeviceBuffer(context, description, shared as DeviceBuffer | undefined);
  const { layout, ...info } = description;
  const name = nameIn(imageLayouts, layout, 'resource.layout');
  // Checked here so that a layout which is refused leaves no image behind.
  readLayout(name, info.usage);
  const image = new DeviceImage(context, info, shared as DeviceImage | undefined);
  image.layout = name;
  return image;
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

function mismatch(message: string): VkmemError {
  return new VkmemError('ERR_IMPORT_MISMATCH', message);
}
