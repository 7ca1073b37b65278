import type { LogicalDevice } from '../driver/logical-device.js';
import { ProxyDevices } from './proxy-devices.js';

/** What the semaphores of one device share. */
export class SyncContext {
  readonly device: LogicalDevice;
  readonly proxyDevices: ProxyDevices;
  /** The live semaphores, whose waits and handles have to end before the device does. */
  readonly semaphores = new Set<{ dispose(): void }>();

  constructor(device: LogicalDevice) {
    this.device = device;
    this.proxyDevices = new ProxyDevices(device);
  }

  close(): void {
    for (const semaphore of this.semaphores) semaphore.dispose();
    this.proxyDevices.close();
  }
}
