import { VkmemError } from '../base/errors.js';
import type { Received } from '../channel/index.js';
import type { Device } from '../device/index.js';
import type { DeviceSemaphore } from '../sync/semaphore.js';
import type { ExportedMemory } from '../handles/exported-memory.js';
import { imageLayouts } from '../vk/generated/enums.js';
import { streamError, type FrameMessage } from './protocol.js';
import { MOST_FRAMES } from './slots.js';
import type { FrameContents, FrameResource } from './transport.js';

interface Slot {
  readonly resource: FrameResource;
  semaphore: DeviceSemaphore | undefined;
  held: boolean;
}

const NO_SEMAPHORES = Object.freeze([]);

/** A subscriber's imports of one publisher's frames. */
export class ImportedFrames {
  readonly #device: Device;
  readonly #slots = new Map<number, Slot>();
  readonly #onRelease: (sequence: number, beforeNext: boolean) => void;
  #disposed = false;

  constructor(device: Device, onRelease: (sequence: number, beforeNext: boolean) => void) {
    this.#device = device;
    this.#onRelease = onRelease;
  }

  /** The frame that a message announces. The attached handles stay the caller's. */
  hold({ slot: id, sequence, message, layout, value }: FrameMessage, attached: Required<Received>): FrameContents {
    const slot = this.#slot(id, attached.attachments[0]);
    if (slot.held) throw streamError('publisher', `sent slot ${id}, which this subscriber still holds`);
    const { resource } = slot;
    if (layout !== undefined && 'layout' in resource) resource.layout = imageLayouts.nameOf(layout)!;
    if (attached.semaphores[0]) {
      slot.semaphore?.dispose();
      slot.semaphore = this.#device.importSemaphore(attached.semaphores[0]);
    }
    const { semaphore } = slot;
    if (value !== undefined && !semaphore?.timeline) {
      throw streamError('publisher', `sent a value for slot ${id}, but no timeline semaphore`);
    }
    slot.held = true;
    return {
      resource,
      message,
      sequence,
      waitSemaphores: value === undefined ? NO_SEMAPHORES : [{ semaphore: semaphore!, value: BigInt(value) }],
      release: (beforeNext) => {
        slot.held = false;
        if (this.#disposed) this.free(id);
        else this.#onRelease(sequence, beforeNext);
      },
    };
  }

  free(id: number): void {
    const slot = this.#slots.get(id);
    if (slot?.held !== false) throw streamError('publisher', `freed slot ${id}, which is unknown or still held`);
    this.#slots.delete(id);
    slot.semaphore?.dispose();
    slot.resource.dispose();
  }

  /** Those that are held are freed when they are released. */
  dispose(): void {
    this.#disposed = true;
    for (const [id, { held }] of this.#slots) if (!held) this.free(id);
  }

  #slot(id: number, memory: ExportedMemory | undefined): Slot {
    const known = this.#slots.get(id);
    if (known && !memory) return known;
    if (known || !memory)
      throw streamError('publisher', `must attach the memory of slot ${id} once, to its first frame`);
    if (this.#slots.size === MOST_FRAMES) throw streamError('publisher', `has more than ${MOST_FRAMES} slots`);
    const slot = { resource: this.#import(memory), semaphore: undefined, held: false };
    this.#slots.set(id, slot);
    return slot;
  }

  #import(memory: ExportedMemory): FrameResource {
    const device = this.#device;
    const { resource, deviceUUID, driverUUID } = memory.descriptor;
    try {
      return resource?.kind === 'image' ? device.importImage(memory) : device.importBuffer(memory);
    } catch (cause) {
      // Not checked beforehand, because a dma-buf may well cross from one device to another.
      const ours = device.profile;
      if (deviceUUID === ours.deviceUUID && driverUUID === ours.driverUUID) throw cause;
      throw new VkmemError(
        'ERR_IMPORT_MISMATCH',
        `The publisher's frames are on device ${deviceUUID} with driver ${driverUUID}, but this subscriber is on ` +
          `${ours.name}, device ${ours.deviceUUID} with driver ${ours.driverUUID}; ` +
          `subscribe with openDevice({ device: '${deviceUUID}' }), on the same driver`,
        { cause },
      );
    }
  }
}
