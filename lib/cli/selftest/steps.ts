// What the two processes do. A round trip is: the exporter allocates and writes; the importer reads that and writes its
// answer; the exporter reads the answer, which it could not if the import had been a copy, first through an import of
// its own and then from the original.
import { randomUUID } from 'node:crypto';

import {
  Allocator,
  connect,
  listDevices,
  listen,
  openDevice,
  type Channel,
  type ChannelServer,
  type Device,
  type DeviceBuffer,
  type DeviceImage,
  type DeviceProfile,
  type DeviceSemaphore,
  type ExportedMemory,
  type OpenDeviceOptions,
  type SemaphoreOperation,
} from '../../index.js';
import type { Cell, SemaphoreCell } from './cells.js';
import { createFrame, FRAME_SIZES, frameCellsOf, importAsDmaBuf, type FrameCell } from './frames.js';
import { obstacleTo } from './obstacles.js';
import { expectPattern, pattern, type Trip } from './patterns.js';
import { SAMPLES, type Resource } from './samples.js';

export type DeviceChoice = Pick<OpenDeviceOptions, 'device' | 'library' | 'requireGpu'>;

/** Room for three resources however the driver pads them, and small enough for any heap. */
const BLOCK_SIZE = 4 * 2 ** 20;

interface Offer {
  readonly allocator: Allocator;
  readonly cell: Cell | FrameCell;
  readonly trip: Trip;
  readonly shared: Resource;
  /** Mapped before the export, and held through all that follows. */
  readonly mapped: ArrayBuffer | undefined;
  /** What lies before and after `shared` in a pool's block. */
  readonly neighbours: readonly Resource[];
}

/** The command calls these in order, so each finds what the steps before it have set up. */
export class Steps {
  #device!: Device;
  #server!: ChannelServer;
  #channel!: Channel;
  #offer!: Offer;
  #exported!: ExportedMemory;
  #semaphore!: DeviceSemaphore;
  #scratch: DeviceBuffer | undefined;

  open(choice: DeviceChoice): DeviceProfile {
    const plain = openDevice(choice);
    const { deviceUUID, driverUUID, name } = plain.profile;
    const { features } = listDevices({ library: choice.library }).find(
      (each) => each.deviceUUID === deviceUUID && each.driverUUID === driverUUID && each.name === name,
    )!;
    // AMD's device-coherent memory types are listed always, but usable only with their feature.
    if (features.deviceCoherentMemory) plain.dispose();
    this.#device = plain.disposed ? openDevice({ ...choice, features: { deviceCoherentMemory: true } }) : plain;
    return this.#device.profile;
  }

  async listen(name: string): Promise<void> {
    this.#server = await listen(name);
  }

  async accept(): Promise<void> {
    this.#channel = await this.#server.accept();
    this.#server.dispose();
  }

  async connect(name: string): Promise<void> {
    this.#channel = await connect(name);
  }

  /** Gives the reason if the device says that it cannot do this cell, else null. */
  async allocate(cell: Cell): Promise<string | null> {
    const obstacle = obstacleTo(cell, this.#device);
    if (obstacle !== null) return obstacle;

    const { memoryTypeIndex, handleType } = cell;
    const sample = SAMPLES[cell.sample];
    const allocator = new Allocator(this.#device);
    const pool = allocator.createPool({ memoryTypeIndex, exportable: [handleType], blockSize: BLOCK_SIZE });
    const dedicated = cell.placement === 'dedicated';
    const maps = sample.fromMapped !== undefined && isHostVisible(this.#device, memoryTypeIndex);
    const create = () => sample.create(pool, { dedicated, hostAccess: maps ? 'random' : 'none' });
    const neighbours = dedicated ? [] : [create()];
    const shared = create();
    if (!dedicated) neighbours.push(create());

    const trip = { size: sample.size, seed: randomUUID(), maps: maps ? cell.sample : null };
    await shared.write(pattern(trip, 'offer'));
    for (const neighbour of neighbours) await neighbour.write(pattern(trip, 'neighbour'));
    this.#offer = { allocator, cell, trip, shared, mapped: maps ? shared.map() : undefined, neighbours };
    return null;
  }

  frameCells(): FrameCell[] {
    return frameCellsOf(this.#device);
  }

  async allocateFrame(cell: FrameCell): Promise<null> {
    const allocator = new Allocator(this.#device);
    const shared = createFrame(allocator, cell);
    const trip = { size: FRAME_SIZES[cell.fourcc], seed: randomUUID(), maps: null };
    await shared.write(pattern(trip, 'offer'));
    this.#offer = { allocator, cell, trip, shared, mapped: undefined, neighbours: [] };
    return null;
  }

  export(): void {
    const { cell, shared } = this.#offer;
    this.#exported = shared.export(cell.handleType);
    if (cell.resource === 'frame') return;
    const { dedicated, offset, memoryTypeIndex } = this.#exported.descriptor;
    const asAsked = cell.placement === 'dedicated' ? dedicated : !dedicated && offset > 0;
    if (!asAsked || memoryTypeIndex !== cell.memoryTypeIndex) {
      throw new Error(
        `the memory is not what this cell tests: ${JSON.stringify({ dedicated, offset, memoryTypeIndex })}`,
      );
    }
  }

  async send(): Promise<void> {
    await this.#channel.send(this.#offer.trip, [this.#exported]);
  }

  async import(): Promise<void> {
    const received = await this.#channel.receive();
    const exported = received?.attachments[0];
    if (!received || !exported) throw new Error('no memory arrived on the channel');
    const trip = received.message as Trip;
    const resource = this.#import(exported);
    await expectPattern(resource, trip, 'offer');
    await resource.write(pattern(trip, 'answer'));
    resource.dispose();
  }

  /** Some drivers share one mapping among all imports of a memory, so that freeing this one could unmap the original. */
  async importOwn(): Promise<void> {
    const { cell, trip, shared } = this.#offer;
    const imports = [this.#import(this.#exported)];
    if (cell.resource === 'frame' && cell.modifier !== null)
      imports.push(importAsDmaBuf(this.#device, shared as DeviceImage));
    for (const resource of imports) {
      await expectPattern(resource, trip, 'answer');
      resource.dispose();
    }
  }

  async verify(): Promise<void> {
    const { allocator, trip, shared, mapped, neighbours } = this.#offer;
    await expectPattern(shared, trip, 'answer', mapped);
    for (const neighbour of neighbours) await expectPattern(neighbour, trip, 'neighbour');
    allocator.dispose();
  }

  createSemaphore({ handleType, semaphoreType }: SemaphoreCell): void {
    this.#semaphore = this.#device.createSemaphore({
      timeline: semaphoreType === 'timeline',
      exportable: [handleType],
    });
  }

  async sendSemaphore(): Promise<void> {
    await this.#channel.send(null, [this.#semaphore]);
  }

  async importSemaphore(): Promise<void> {
    const exported = (await this.#channel.receive())?.semaphores[0];
    if (!exported) throw new Error('no semaphore arrived on the channel');
    this.#semaphore = this.#device.importSemaphore(exported);
    exported.dispose();
  }

  async signal(turn: number): Promise<void> {
    await this.#scratchBuffer().write(Uint32Array.of(turn), { signalSemaphores: [this.#semaphoreAt(turn)] });
  }

  async wait(turn: number): Promise<void> {
    await this.#scratchBuffer().read({ waitSemaphores: [this.#semaphoreAt(turn)] });
  }

  close(): void {
    this.#channel.dispose();
    this.#device.dispose();
  }

  /** Only a transfer can signal a binary semaphore or wait for one. */
  #scratchBuffer(): DeviceBuffer {
    return (this.#scratch ??= new Allocator(this.#device).createBuffer({ size: 4, usage: ['storage-buffer'] }));
  }

  #semaphoreAt(turn: number): SemaphoreOperation {
    return { semaphore: this.#semaphore, value: this.#semaphore.timeline ? turn : undefined };
  }

  /** Disposes of `exported`. */
  #import(exported: ExportedMemory): Resource {
    const isImage = exported.descriptor.resource?.kind === 'image';
    const resource = isImage ? this.#device.importImage(exported) : this.#device.importBuffer(exported);
    exported.dispose();
    return resource;
  }
}

function isHostVisible({ profile }: Device, memoryTypeIndex: number): boolean {
  return profile.memoryTypes[memoryTypeIndex]!.propertyFlags.includes('host-visible');
}
