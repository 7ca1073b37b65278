import type { LogicalDevice } from '../driver/logical-device.js';
import type { MemoryDescriptor } from '../handles/descriptor.js';
import type { CreateInfo } from '../vk/create-info.js';
import { UsageCounter } from './usage.js';

/** A buffer or an image, as far as memory that is dedicated to one has to know it. */
export interface Resource {
  readonly device: LogicalDevice;
  readonly id: number;
  readonly info: CreateInfo;
  readonly requirements: { readonly size: number };
  checkLive(): void;
  describeForExport(): NonNullable<MemoryDescriptor['resource']>;
}

/** What memory has to ask of the layers that use it. */
export interface MemoryUsers {
  /** The resource that is this object, or whose raw handle this is. */
  findResource(given: object | bigint): Resource | undefined;
  /** Blocks while the queue may be using the block. */
  waitUntilUnused(block: object): void;
}

/** What all memory of one device shares. */
export class MemoryContext {
  readonly device: LogicalDevice;
  readonly users: MemoryUsers;
  readonly usage: UsageCounter;
  /** The mappings and cached handles of live blocks, which have to close before the device does. */
  readonly open = new Set<{ close(): void }>();

  constructor(device: LogicalDevice, users: MemoryUsers) {
    this.device = device;
    this.users = users;
    this.usage = new UsageCounter(device.capabilities);
  }

  close(): void {
    for (const each of this.open) each.close();
  }
}
