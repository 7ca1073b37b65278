import { integer, options } from '../../base/arguments.js';
import type { Bytes } from '../../base/bytes.js';
import { throwIfViolated, VkmemError } from '../../base/errors.js';
import { showMembers } from '../../base/inspect.js';
import { withDuplicates, type ExportedMemory } from '../../handles/exported-memory.js';
import type { Block } from '../../memory/block.js';
import { GENERAL, UNDEFINED, withOwnership } from '../../queue/barriers.js';
import { SYNC_KEYS } from '../../sync/options.js';
import { checkRules } from '../../validate/check.js';
import { regionRules } from '../../validate/rules/image/copy.js';
import { ASPECT, aspectMaskOf, aspectsOf } from '../../vk/aspects.js';
import type { ImageDescription, ImageInfo, LinearLayout } from '../../vk/create-info.js';
import { fourccOfFormat, MODIFIER_LINEAR } from '../../vk/drm.js';
import {
  formats,
  imageLayouts,
  imageTilings,
  type Format,
  type HandleType,
  type ImageLayout,
} from '../../vk/generated/enums.js';
import type { ResourceContext } from '../context.js';
import { offsetIn, type Rows } from '../copy-commands.js';
import { copyTo, type CopyOptions } from '../copy.js';
import { readRange, type ReadOptions, type WriteOptions } from '../range.js';
import { DeviceResource, type MemoryOwner } from '../resource.js';
import { notTransferable } from '../transfer.js';
import type { Place } from './access.js';
import { requireFourcc, type NativeImage } from './create.js';
import { DmaBuf } from './dma-buf.js';
import { readImage, writeImage } from './host-transfer.js';
import { readLayout } from './layout.js';
import { hasPlanes, isOneFrame, modifierOf, withLinearPlanes, type DrmImageInfo } from './planes.js';
import {
  partsOf,
  select,
  SUBRESOURCE_KEYS,
  type Part,
  type SubresourceOptions,
  type TexelOptions,
} from './selection.js';

/** Where the texels of a linear image lie, in bytes from its start. */
export interface SubresourceLayout {
  /** The first texel. */
  readonly offset: number;
  /** From one row to the next. */
  readonly rowPitch: number;
  /** From one slice of a 3D image to the next. */
  readonly depthPitch: number;
}

/** One of an image's dma-bufs after the first. It has a buffer if the image itself is held in one. */
export interface OtherDmaBuf {
  readonly block: Block;
  readonly buffer?: DeviceResource;
}

const WRITE_KEYS = ['offset', ...SUBRESOURCE_KEYS, 'region', 'rowPitch', ...SYNC_KEYS] as const;
const READ_KEYS = [...WRITE_KEYS, 'size', 'into'] as const;

/** A `VkImage`. A linear frame that the device has no `VkImage` for is held in a buffer, and differs only in `handles`. */
export class DeviceImage extends DeviceResource {
  readonly #imageInfo: ImageInfo;
  #others: readonly OtherDmaBuf[] = [];
  #knownLayout: number | undefined;
  #exportedUnbound = false;

  /** @internal `origin` is a native resource that was made just now, or another image whose own is to be shared. */
  constructor(context: ResourceContext, origin: NativeImage | DeviceImage) {
    const shared = origin instanceof DeviceImage;
    super(context, shared ? origin.info : origin.createInfo, shared ? origin : origin.id);
    this.#imageInfo = origin.imageInfo;
  }

  /** The bytes that it takes in memory, in the driver's own arrangement. */
  get size(): number {
    return this.info.kind === 'buffer' ? this.info.size : this.requirements.size;
  }

  /** As it was created. */
  get format(): Format {
    return formats.nameOf(this.#imageInfo.format)!;
  }

  /** The four characters that it was imported with, or else those of its format, if `drm_fourcc.h` has any. */
  get fourcc(): string | undefined {
    return this.#imageInfo.drm?.fourcc ?? fourccOfFormat(this.#imageInfo.format);
  }

  /** Of mip level 0, in texels. */
  get extent(): { readonly width: number; readonly height: number; readonly depth: number } {
    return { ...this.#imageInfo.extent };
  }

  /** Whether {@link map} is possible, which it is not for planes in several dma-bufs. `write` and `read` work either way. */
  override get mappable(): boolean {
    return super.mappable && this.#others.length === 0;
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
    this.#knownLayout = readLayout(layout, this.#imageInfo.usage);
  }

  /** The raw handle, for other native code. It stays vkmem's to destroy, and defragmenting leaves it alone from then on. */
  get handles(): { readonly image: bigint } {
    if (!this.#inBuffer) return { image: this.context.rawHandles.rawHandle(this) };
    throw new VkmemError(
      'ERR_UNSUPPORTED',
      `This image is held in a buffer, because ${this.device.profile.name} has no VkImage with its format and layout; ` +
        'copyTo() an image that has one, or ask for a usage such as sampled to be refused from the start',
    );
  }

  /** Where a level or a plane of a linear colour image lies in {@link map}'s bytes. Any modifier's planes can be asked for. */
  subresourceLayout(subresource: SubresourceOptions = {}): SubresourceLayout {
    const given = options(subresource, 'options', SUBRESOURCE_KEYS);
    const info = this.#imageInfo;
    if (hasPlanes(info) && modifierOf(info) !== MODIFIER_LINEAR) {
      const { plane = 0 } = given;
      return this.#rowsOfPlane(integer(plane, 'plane', 0, info.drm.planes.length - 1));
    }
    const selection = select(info, given);
    throwIfViolated('subresourceLayout()', checkRules(regionRules.read, selection));
    this.checkLive();
    if (this.#linear) return this.#rowsOf(partsOf(selection)[0]!);
    throw notTransferable(this, 'read', "only the driver knows where its texels are; use tiling: 'linear', or read()");
  }

  /**
   * Copies texels into one mip level of one layer, by default the first. They are tightly packed, plane after plane,
   * unless `rowPitch` says otherwise. Leave `data` alone until the promise settles. From then on any process that shares
   * the image can read them.
   */
  async write(data: Bytes, offset?: number | bigint | (WriteOptions & TexelOptions)): Promise<void> {
    await writeImage(this, readRange(offset, undefined, WRITE_KEYS), data);
  }

  /** Copies texels out as {@link write} copies them in: by default all of the first level of the first layer. */
  async read(
    offset?: number | bigint | (ReadOptions<ArrayBufferView> & TexelOptions),
    size?: number | bigint,
  ): Promise<Uint8Array> {
    return await readImage(this, readRange(offset, size, READ_KEYS));
  }

  /**
   * Copies texels on the device, as they are, to an image or a buffer. If the options name no level, layer or region,
   * an image with as many levels and layers gets all of them.
   */
  async copyTo(target: DeviceResource, options: CopyOptions = {}): Promise<void> {
    await copyTo(this, target, options);
  }

  /** A handle of its whole memory, and a descriptor of this part. Default: the platform's opaque type if it has that. */
  override export(type?: HandleType): ExportedMemory {
    const exported = super.export(type);
    if (this.#others.length === 0) return exported;
    const others = this.#others.map(({ block }) => block.dmaBuf!);
    return withDuplicates(exported.handle, exported.descriptor, others);
  }

  /** The image as other programs take one. It needs `modifiers`, or linear tiling and dma-buf export, or to be imported. */
  exportDmaBuf(): DmaBuf {
    this.boundBlock();
    const info = hasPlanes(this.#imageInfo) ? this.#imageInfo : this.#describeLinear();
    const others = this.#others.map(({ block }) => ({ offset: 0, size: block.size }));
    return new DmaBuf(this.export('dma-buf'), info, [{ offset: this.offset, size: this.size }, ...others]);
  }

  /** @internal */
  override get kind(): 'image' {
    return 'image';
  }

  /** @internal `info` is that of the buffer, if it is held in one. */
  get imageInfo(): ImageInfo {
    return this.#imageInfo;
  }

  /** @internal */
  override get blocks(): readonly Block[] {
    return [...super.blocks, ...this.#others.map(({ block }) => block)];
  }

  /** @internal They stay its owner's to free. */
  setOtherDmaBufs(others: readonly OtherDmaBuf[]): void {
    this.#others = others;
  }

  /** @internal An importer that took the image out of 'undefined' itself could discard what we write later. */
  describeForExport(): ImageDescription {
    // Its dedicated memory may be exported first. The image then takes the layout that is promised here as it is bound.
    if (this.block === undefined) this.#exportedUnbound = true;
    else if (!this.disposed) this.#leaveInitialLayout();
    // lavapipe 25 knows the offsets of planes only once the image is bound.
    const linearLayout = this.block && this.linearLayout;
    const layout = this.#layout === UNDEFINED ? GENERAL : this.#layout;
    return { ...structuredClone(this.#imageInfo), layout, ...(linearLayout && { linearLayout }) };
  }

  /** @internal */
  override bindBlock(block: Block, offset: number, owner: MemoryOwner | undefined): void {
    super.bindBlock(block, offset, owner);
    if (this.#exportedUnbound) this.#leaveInitialLayout();
  }

  /** @internal As the driver has it now. Undefined unless its tiling is 'linear', and no modifier describes it. */
  get linearLayout(): LinearLayout | undefined {
    const info = this.#imageInfo;
    if (this.disposed || !this.#linear || hasPlanes(info)) return undefined;
    return aspectsOf(info.format).map(({ mask }) => {
      const { offset, rowPitch } = this.device.native.subresourceLayout(this.id, 0, 0, mask);
      return { offset, rowPitch };
    });
  }

  /** @internal */
  placeOf(part: Part): Place {
    const other = this.#otherOf(part);
    if (this.#inBuffer) return { holder: other?.buffer ?? this, location: this.#rowsFrom(part, 0) };
    if (!hasPlanes(this.#imageInfo)) return { holder: this, location: part };
    const rows = this.#linear ? this.#rowsFrom(part, 0) : { offset: this.#rowsOfPlane(part.plane).offset };
    return { holder: this, location: part, plane: { ...rows, otherBlock: other?.block } };
  }

  /** @internal The host may touch a linear VkImage only in the layout 'general'. */
  get hostCanFindTexels(): boolean {
    return this.#linear && (this.#inBuffer || this.#layout === GENERAL || this.#layout === UNDEFINED);
  }

  /** @internal */
  rowsInMemory(part: Part): { block: Block; rows: Rows } {
    this.#leaveInitialLayout();
    return { block: this.#otherOf(part)?.block ?? this.boundBlock(), rows: this.#rowsFrom(part, this.offset) };
  }

  /** @internal */
  override recordUse(slot: number, commands?: () => void): void {
    if (this.#inBuffer) super.recordUse(slot, commands);
    else withOwnership(this.boundBlock(), slot, this.id, this.#layout, aspectMaskOf(this.#imageInfo.format), commands);
  }

  /** @internal */
  override markSubmitted(): void {
    if (this.#layout === UNDEFINED) this.#knownLayout = GENERAL;
  }

  /** @internal */
  protected prepareForHost(): void {
    if (this.#linear) this.#leaveInitialLayout();
  }

  /** Imported memory has contents already, which a transition from 'undefined' could discard for the exporter too. */
  get #layout(): number {
    return this.#knownLayout ?? (this.block?.imported ? GENERAL : UNDEFINED);
  }

  get #inBuffer(): boolean {
    return this.info.kind === 'buffer';
  }

  /** Whether its texels lie row after row. How depth and stencil do is the driver's own affair, even with linear tiling. */
  get #linear(): boolean {
    const info = this.#imageInfo;
    if (hasPlanes(info)) return modifierOf(info) === MODIFIER_LINEAR;
    return info.tiling === imageTilings.values.linear && aspectMaskOf(info.format) === ASPECT.color;
  }

  #otherOf({ plane }: Part): OtherDmaBuf | undefined {
    return this.#others[(this.#imageInfo.drm?.planes[plane]!.handle ?? 0) - 1];
  }

  #rowsOfPlane(plane: number): Rows {
    const { offset, stride } = this.#imageInfo.drm!.planes[plane]!;
    return { offset, rowPitch: stride, depthPitch: 0 };
  }

  #rowsOf({ plane, aspect, mipLevel, arrayLayer }: Part): Rows {
    if (hasPlanes(this.#imageInfo)) return this.#rowsOfPlane(plane);
    return this.device.native.subresourceLayout(this.id, mipLevel, arrayLayer, aspect.mask);
  }

  /** The rows of a part from its own first block, in memory where the image starts at `base`. */
  #rowsFrom(part: Part, base: number): Rows {
    const { aspect, origin } = part;
    const rows = this.#rowsOf(part);
    const first = { x: origin.x / aspect.blockWidth, y: origin.y / aspect.blockHeight, z: origin.z };
    return { ...rows, offset: base + offsetIn(rows, aspect, first) };
  }

  #describeLinear(): DrmImageInfo {
    const info = this.#imageInfo;
    if (!this.#linear || !isOneFrame(info)) {
      throw new VkmemError(
        'ERR_NOT_EXPORTABLE',
        'No modifier describes this image, which is not one linear 2D frame; create it with "modifiers: true", or copyTo() one that was',
      );
    }
    return withLinearPlanes(info, requireFourcc(info.format), this.linearLayout!);
  }

  #leaveInitialLayout(): void {
    if (this.#layout !== UNDEFINED) return;
    if (!this.#inBuffer)
      this.context.queue.runNow({ record: (slot) => this.recordUse(slot) }, this.boundBlock().deviceMask);
    this.#knownLayout = GENERAL;
  }
}

showMembers(DeviceImage, ['format', 'extent', 'layout', 'size', 'offset', 'mappable', 'memory']);
