import type { LogicalDevice } from '../driver/logical-device.js';
import type { TransferQueue } from '../queue/transfer-queue.js';
import type { RawHandles } from './raw-handles.js';

/** What the buffers and images of one device share. */
export interface ResourceContext {
  readonly device: LogicalDevice;
  readonly queue: TransferQueue;
  readonly rawHandles: RawHandles;
}
