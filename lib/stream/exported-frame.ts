import { disposedError } from '../base/errors.js';
import { serialize } from '../channel/wire.js';
import type { DeviceSemaphore } from '../sync/semaphore.js';
import type { ExportedMemory } from '../handles/exported-memory.js';
import type { ExportedSemaphore } from '../handles/exported-semaphore.js';
import { imageLayouts } from '../vk/generated/enums.js';
import type { FrameMessage } from './protocol.js';
import type { FrameReady, FrameResource, SharedFrame } from './transport.js';

/** A publisher's frame, with the handles that a subscriber gets when it first meets it. */
export class ExportedFrame implements SharedFrame {
  readonly resource: FrameResource;
  readonly slot: number;
  readonly memory: ExportedMemory;
  /** The last semaphore that it was sent with. The export outlives the producer's object, for those who join late. */
  semaphore: { readonly source: DeviceSemaphore; readonly exported: ExportedSemaphore } | undefined;
  /** All but the sequence number of what announces its present contents. */
  announcement!: FrameMessage;

  constructor(resource: FrameResource, slot: number) {
    this.resource = resource;
    this.slot = slot;
    this.memory = resource.export();
  }

  prepare(message: unknown, ready: FrameReady | undefined): undefined {
    const { resource, slot } = this;
    const layout = 'layout' in resource ? imageLayouts.values[resource.layout] : undefined;
    // The longest sequence number, so that what passes the channel's limits now will pass them with any other.
    const sequence = Number.MAX_SAFE_INTEGER;
    const json = serialize({ type: 'frame', slot, sequence, message, layout, value: ready?.value.toString() });
    if (resource.disposed) throw disposedError("frame's resource");
    if (ready && ready.semaphore !== this.semaphore?.source) {
      const exported = ready.semaphore.export();
      this.semaphore?.exported.dispose();
      this.semaphore = { source: ready.semaphore, exported };
    }
    this.announcement = JSON.parse(json) as FrameMessage;
  }

  [Symbol.dispose](): void {
    this.semaphore?.exported.dispose();
    this.memory.dispose();
    this.resource.dispose();
  }
}
