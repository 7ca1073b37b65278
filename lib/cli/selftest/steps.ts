// What the two processes do. A round trip is: the exporter allocates and writes; the importer reads that and writes its
// answer; the exporter reads the answer, which it could not if the import had been a copy.
import { createHash, randomUUID } from 'node:crypto';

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
  type ExportedMemory,
  type OpenDeviceOptions,
} from '../../index.js';
import type { Cell } from './cells.js';

export type DeviceChoice = Pick<OpenDeviceOptions, 'device' | 'library' | 'requireGpu'>;

type Resource = DeviceBuffer | DeviceImage;

// No powers of two, so that a wrong row pitch or a rounded size shows. The usages are those that profiles describe.
const [WIDTH, HEIGHT] = [200, 150];
const BYTES = WIDTH * HEIGHT * 4;
const BUFFER = { size: BYTES, usage: ['storage-buffer', 'transfer-src', 'transfer-dst'] } as const;
const IMAGE = {
  format: 'r8g8b8a8-unorm',
  extent: { width: WIDTH, height: HEIGHT },
  usage: ['sampled', 'transfer-src', 'transfer-dst'],
} as const;
/** Room for three resources however the driver pads them, and small enough for any heap. */
const BLOCK_SIZE = 4 * 2 ** 20;

interface Offer {
  readonly allocator: Allocator;
  readonly cell: Cell;
  /** Makes the patterns differ from those that an earlier cell left in recycled memory. */
  readonly seed: string;
  readonly shared: Resource;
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

    const allocator = new Allocator(this.#device);
    const { memoryTypeIndex, handleType } = cell;
    const pool = allocator.createPool({ memoryTypeIndex, exportable: [handleType], blockSize: BLOCK_SIZE });
    const dedicated = cell.placement === 'dedicated';
    const create = (): Resource =>
      cell.resource === 'buffer'
        ? pool.createBuffer({ ...BUFFER, dedicated })
        : pool.createImage({ ...IMAGE, dedicated });
    const neighbours = dedicated ? [] : [create()];
    const shared = create();
    if (!dedicated) neighbours.push(create());

    const seed = randomUUID();
    await shared.write(pattern(seed, 'offer'));
    for (const neighbour of neighbours) await neighbour.write(pattern(seed, 'neighbour'));
    this.#offer = { allocator, cell, seed, shared, neighbours };
    return null;
  }

  export(): void {
    const { cell, shared } = this.#offer;
    this.#exported = shared.export(cell.handleType);
    const { dedicated, offset, memoryTypeIndex } = this.#exported.descriptor;
    const asAsked = cell.placement === 'dedicated' ? dedicated : !dedicated && offset > 0;
    if (!asAsked || memoryTypeIndex !== cell.memoryTypeIndex) {
      throw new Error(
        `the memory is not what this cell tests: ${JSON.stringify({ dedicated, offset, memoryTypeIndex })}`,
      );
    }
  }

  async send(): Promise<void> {
    await this.#channel.send(this.#offer.seed, [this.#exported]);
    this.#exported.dispose();
  }

  async import(): Promise<void> {
    const received = await this.#channel.receive();
    const exported = received?.attachments[0];
    if (!received || !exported) throw new Error('no memory arrived on the channel');
    const seed = received.message as string;
    const isImage = exported.descriptor.resource?.kind === 'image';
    const resource = isImage ? this.#device.importImage(exported) : this.#device.importBuffer(exported);
    exported.dispose();
    await expectBytes(resource, pattern(seed, 'offer'), 'what the exporter wrote');
    await resource.write(pattern(seed, 'answer'));
    resource.dispose();
  }

  async verify(): Promise<void> {
    const { allocator, seed, shared, neighbours } = this.#offer;
    await expectBytes(shared, pattern(seed, 'answer'), 'what the importer wrote');
    for (const neighbour of neighbours) {
      await expectBytes(neighbour, pattern(seed, 'neighbour'), 'what a neighbour in the block held');
    }
    allocator.dispose();
  }

  close(): void {
    this.#channel.dispose();
    this.#device.dispose();
  }
}

function obstacleTo({ handleType, memoryTypeIndex, resource, placement }: Cell, device: Device): string | null {
  const { exportable, importable, dedicatedOnly } = device.profile.handleTypes[handleType]![resource];
  const { propertyFlags } = device.profile.memoryTypes[memoryTypeIndex]!;
  if (!/^(opaque-|dma-buf|d3d)/.test(handleType)) return `${handleType} is neither an fd nor a Win32 handle`;
  if (!exportable || !importable) return `the device cannot both export and import ${resource}s as ${handleType}`;
  if (propertyFlags.includes('protected')) return 'protected memory cannot be read back';
  if (propertyFlags.includes('lazily-allocated')) return 'lazily allocated memory holds only transient attachments';
  if (propertyFlags.includes('device-coherent') && !device.profile.features.deviceCoherentMemory) {
    return 'the device lacks the deviceCoherentMemory feature';
  }

  const handleTypes = [handleType];
  const sample =
    resource === 'buffer'
      ? device.createBuffer({ ...BUFFER, handleTypes })
      : device.createImage({ ...IMAGE, handleTypes });
  const { memoryTypeBits, requiresDedicatedAllocation } = sample.memoryRequirements;
  sample.dispose();
  if (((memoryTypeBits >>> memoryTypeIndex) & 1) === 0)
    return `the driver allows no such ${resource} in this memory type`;
  if (placement === 'pooled' && (dedicatedOnly || requiresDedicatedAllocation)) {
    return `the driver requires dedicated memory for such ${resource}s`;
  }
  return null;
}

function pattern(seed: string, purpose: 'offer' | 'answer' | 'neighbour'): Uint8Array {
  return createHash('shake128', { outputLength: BYTES }).update(`${seed} ${purpose}`).digest();
}

async function expectBytes(resource: Resource, expected: Uint8Array, what: string): Promise<void> {
  const actual = await resource.read();
  const first = expected.findIndex((byte, index) => byte !== actual[index]);
  if (first === -1) return;
  const count = expected.filter((byte, index) => byte !== actual[index]).length;
  throw new Error(
    `${count} of ${expected.length} bytes differ from ${what}; byte ${first} is ${actual[first]}, not ${expected[first]}`,
  );
}
