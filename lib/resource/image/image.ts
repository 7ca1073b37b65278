import { integer, outOfRange } from '../../base/arguments.js';
import { readBytes, type Bytes } from '../../base/bytes.js';
import { showMembers } from '../../base/inspect.js';
import type { LogicalDevice } from '../../driver/logical-device.js';
import type { Box } from '../../driver/native.js';
import type { Block } from '../../memory/block.js';
import type { Direction } from '../../memory/mapping.js';
import { GENERAL, UNDEFINED, withOwnership } from '../../queue/barriers.js';
import { STAGING_SIZE } from '../../queue/staging.js';
import type { ImageDescription, ImageInfo } from '../../vk/create-info.js';
import {
  formats,
  imageLayouts,
  imageTilings,
  texelSizes,
  type Format,
  type ImageLayout,
} from '../../vk/generated/enums.js';
import type { ResourceContext } from '../context.js';
import {
  readRange,
  readTarget,
  writeOffset,
  type Range,
  type ReadOptions,
  type SubresourceOptions,
  type WriteOptions,
} from '../range.js';
import { DeviceResource } from '../resource.js';
import { copy, notTransferable, type Piece } from '../transfer.js';
import { boxesOf, type Subresource } from './boxes.js';
import { canCopyFormat, checkImageInfo } from './checks.js';
import { readLayout } from './layout.js';

/** Where the texels of a linear image lie, in bytes from its start. */
export interface SubresourceLayout {
  /** The first texel. */
  readonly offset: number;
  /** From one row to the next. */
  readonly rowPitch: number;
  /** From one slice of a 3D image to the next. */
  readonly depthPitch: number;
}

const ASPECT = { colour: 1, depth: 2, stencil: 4 };
const WRITE_KEYS = ['offset', 'mipLevel', 'arrayLayer'] as const;
const READ_KEYS = [...WRITE_KEYS, 'size', 'into'] as const;

/** A `VkImage`. */
export class DeviceImage extends DeviceResource {
  #knownLayout: number | undefined;

  /** @internal */
  constructor(context: ResourceContext, info: ImageInfo, shared?: DeviceImage) {
    super(context, info, shared ?? create(context.device, info));
  }

  /** @internal */
  override get info(): ImageInfo {
    return super.info as ImageInfo;
  }

  /** The bytes that it takes in memory, in the driver's own arrangement. */
  get size(): number {
    return this.requirements.size;
  }

  /** As it was created. */
  get format(): Format {
    return formats.nameOf(this.info.format)!;
  }

  /** Of mip level 0, in texels. */
  get extent(): { readonly width: number; readonly height: number; readonly depth: number } {
    return { ...this.info.extent };
  }

  /**
   * The layout that the whole image is in between transfers: 'undefined' at first, and 'general' once it has been
   * written, read, mapped or exported, or bound to imported memory. Set it after other code has changed the layout, or
   * the contents may be lost.
   */
  get layout(): ImageLayout {
    return imageLayouts.nameOf(this.#layout)!;
  }

  set layout(layout: ImageLayout) {
    this.#knownLayout = readLayout(layout, this.info.usage);
  }

  /** The raw handle, for other native code. It stays vkmem's to destroy. */
  get handles(): { readonly image: bigint } {
    return { image: this.context.rawHandles.rawHandle(this) };
  }

  /** Where a level of a linear colour image lies in {@link map}'s bytes. */
  subresourceLayout(subresource: SubresourceOptions = {}): SubresourceLayout {
    const { mipLevel, arrayLayer } = this.#level(readRange(subresource, undefined, ['mipLevel', 'arrayLayer']), 'read');
    this.checkLive();
    if (!this.#linear)
      throw notTransferable(
        this,
        'read',
        "only the driver knows where its texels are; use tiling: 'linear', or read()",
      );
    return this.device.native.subresourceLayout(this.id, mipLevel, arrayLayer);
  }

  /**
   * Copies tightly packed texels of an uncompressed colour format into one mip level of one layer, by default the first.
   * Leave `data` alone until the promise settles. From then on any process that shares the image can read them.
   */
  async write(data: Bytes, offset?: number | bigint | (WriteOptions & SubresourceOptions)): Promise<void> {
    const range = readRange(offset, undefined, WRITE_KEYS);
    const bytes = readBytes(data, 'data');
    const level = this.#level(range, 'write');
    await this.#copy('write', level, writeOffset(range, bytes, this.#bytesIn(level)), bytes);
  }

  /** Copies texels out as {@link write} copies them in: by default all of the first level of the first layer. */
  async read(
    offset?: number | bigint | (ReadOptions & SubresourceOptions),
    size?: number | bigint,
  ): Promise<Uint8Array> {
    const range = readRange(offset, size, READ_KEYS);
    const level = this.#level(range, 'read');
    const [start, bytes] = readTarget(range, this.#bytesIn(level));
    await this.#copy('read', level, start, bytes);
    return bytes;
  }

  /** @internal An importer that took the image out of 'undefined' itself could discard what we write later. */
  describeForExport(): ImageDescription {
    if (!this.disposed) this.#leaveInitialLayout();
    return { ...this.info, extent: this.extent, layout: this.#layout };
  }

  /** @internal The host may touch a linear image only in the layout 'general'. */
  protected prepareForHost(): void {
    if (this.#linear) this.#leaveInitialLayout();
  }

  /** Imported memory has contents already, which a transition from 'undefined' could discard for the exporter too. */
  get #layout(): number {
    return this.#knownLayout ?? (this.block?.imported ? GENERAL : UNDEFINED);
  }

  get #linear(): boolean {
    return this.info.tiling === imageTilings.values.linear;
  }

  get #texelSize(): number {
    return texelSizes[this.info.format]!;
  }

  #bytesIn({ width, height, depth }: Subresource): number {
    return width * height * depth * this.#texelSize;
  }

  #level({ mipLevel: level = 0, arrayLayer: layer = 0 }: Range, direction: Direction): Subresource {
    const { format, samples, mipLevels, arrayLayers, extent } = this.info;
    if (!(format in texelSizes))
      throw notTransferable(this, direction, `'${this.format}' is not an uncompressed colour format`);
    if (samples > 1)
      throw notTransferable(this, direction, `it has ${samples} samples per texel; resolve it into another image`);
    const mipLevel = integer(level, 'mipLevel', 0, mipLevels - 1);
    const arrayLayer = integer(layer, 'arrayLayer', 0, arrayLayers - 1);
    const shrunk = (size: number) => Math.max(1, size >>> mipLevel);
    return {
      mipLevel,
      arrayLayer,
      width: shrunk(extent.width),
      height: shrunk(extent.height),
      depth: shrunk(extent.depth),
    };
  }

  #leaveInitialLayout(): void {
    if (this.#layout !== UNDEFINED) return;
    const block = this.boundBlock();
    const record = (slot: number) => {
      withOwnership(block, slot, this.id, this.#layout, aspectsOf(this.format));
    };
    this.context.queue.runNow({ record }, block.deviceMask);
    this.#knownLayout = GENERAL;
  }

  #copy(direction: Direction, level: Subresource, offset: number, bytes: Uint8Array): Promise<void> {
    const texel = this.#texelSize;
    if (offset % texel !== 0) throw outOfRange(`a multiple of the texel size, ${texel}`, 'offset', offset);
    if (bytes.length % texel !== 0)
      throw outOfRange(`whole texels of ${texel} bytes`, 'the number of bytes', bytes.length);
    this.checkLive();
    if (!canCopyFormat(this.device, this.info))
      throw notTransferable(this, direction, `the device cannot copy '${this.format}'`);

    const boxes = (limit: number) => boxesOf(level, offset / texel, bytes.length / texel, limit);
    const direct = (block: Block) => {
      this.#leaveInitialLayout();
      const { native } = this.device;
      const {
        offset: base,
        rowPitch,
        depthPitch,
      } = native.subresourceLayout(this.id, level.mipLevel, level.arrayLayer);
      let start = 0;
      for (const { x, y, z, width } of boxes(level.width)) {
        const row = bytes.subarray(start, (start += width * texel));
        block.mapping.copy(direction, this.offset + base + z * depthPitch + y * rowPitch + x * texel, row);
      }
    };
    const reachable = this.#linear && (this.#layout === GENERAL || this.#layout === UNDEFINED);
    const pieces = () => this.#pieces(direction, boxes(Math.floor(STAGING_SIZE / texel)));
    return copy(this, direction, bytes, { direct: reachable ? direct : undefined, pieces });
  }

  *#pieces(direction: Direction, boxes: Iterable<Box>): Generator<Piece> {
    const { native } = this.device;
    let start = 0;
    for (const box of boxes) {
      const size = this.#bytesIn(box);
      const record = (block: Block, slot: number, staging: number) => {
        withOwnership(block, slot, this.id, this.#layout, ASPECT.colour, () => {
          if (direction === 'write') native.copyImage(slot, staging, this.id, GENERAL, box);
          else native.copyImage(slot, this.id, staging, GENERAL, box);
        });
      };
      const submitted = () => {
        if (this.#layout === UNDEFINED) this.#knownLayout = GENERAL;
      };
      yield { start, size, record, submitted };
      start += size;
    }
  }
}

showMembers(DeviceImage, ['format', 'extent', 'layout', 'size', 'offset', 'mappable', 'memory']);

function create(device: LogicalDevice, info: ImageInfo): number {
  device.checkLive();
  checkImageInfo(device, info);
  return device.native.createImage(device.id, info);
}

/** Format names spell their components: 'd24-unorm-s8-uint', 'x8-d24-unorm-pack32'. */
function aspectsOf(format: Format): number {
  return (/(^|-)d\d/.test(format) ? ASPECT.depth : 0) | (/(^|-)s8-/.test(format) ? ASPECT.stencil : 0) || ASPECT.colour;
}
