import type { LogicalDevice } from '../driver/logical-device.js';
import { ImportCache } from '../import/cache.js';
import { MemoryContext } from '../memory/context.js';
import { TransferQueue } from '../queue/transfer-queue.js';
import type { ResourceContext } from '../resource/context.js';
import { RawHandles } from '../resource/raw-handles.js';
import { DeviceResource } from '../resource/resource.js';
import { SyncContext } from '../sync/context.js';

/** The state that each layer keeps for one device. This is the one place that knows them all. */
export class DeviceParts {
  readonly device: LogicalDevice;
  readonly memory: MemoryContext;
  readonly resources: ResourceContext;
  readonly sync: SyncContext;
  readonly imports = new ImportCache();

  constructor(device: LogicalDevice, forceStaging: boolean) {
    const rawHandles = new RawHandles();
    this.device = device;
    this.memory = new MemoryContext(device, {
      findResource: (given) =>
        typeof given === 'bigint' ? rawHandles.resourceOf(given) : DeviceResource.is(given) ? given : undefined,
      waitUntilUnused: (block) => this.resources.queue.waitUntilUnused(block),
    });
    this.sync = new SyncContext(device);
    this.resources = { device, queue: new TransferQueue(this.memory, forceStaging), rawHandles };
  }

  close(): void {
    if (this.device.disposed) return;
    this.sync.close();
    this.memory.close();
    this.imports.clear();
    this.resources.rawHandles.clear();
    this.device.close();
    this.resources.queue.recheckBlockedCalls();
  }
}
