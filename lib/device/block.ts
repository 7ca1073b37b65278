import { ValidationError, VkmemError, type Violation } from '../base/errors.js';
import type { Request } from '../chain/request.js';
import { DESCRIPTOR_VERSION, type MemoryDescriptor } from '../handles/descriptor.js';
import { ExportedMemory } from '../handles/exported-memory.js';
import type { ExternalHandle } from '../handles/external-handle.js';
import { HandleCache } from '../handles/handle-cache.js';
import { PLATFORM_HANDLE_TYPES } from '../handles/handle-types.js';
import { newMemoryId } from '../handles/memory-id.js';
import { WINDOWS } from '../handles/native.js';
import { checkGetHandle, checkMap, checkRange } from '../validate/check.js';
import { MemoryState } from '../validate/memory-state.js';
import { handleTypes, memoryProperties, type HandleType } from '../vk/generated/enums.js';
import type { Context } from './context.js';
import { blameFdLimit } from './fd-limit.js';
import { DeviceMemory, type Share } from './memory.js';
import type { DeviceResource } from './resource.js';
import type { Views } from './views.js';

const PROPERTY = memoryProperties.values;

/** One `VkDeviceMemory`. Users hold it through a {@link DeviceMemory} or a resource; several may share it. */
export class Block extends MemoryState implements Share {
  readonly context: Context;
  readonly id: number;
  /** The resource that it is dedicated to, if that is one of ours. */
  readonly resource: DeviceResource | undefined;
  readonly mappable: boolean;
  /** The queue family that owns its resources between transfers; undefined unless the memory is external. */
  outsideFamily: number | undefined = undefined;
  /** Set once it has been used through a `DeviceMemory`. Nothing in it may move then. */
  pinned = false;
  #freed = false;
  #keptMapped = false;
  #views: Set<Views> | undefined;
  #exports: { readonly handles: HandleCache; memoryId?: string } | undefined;
  #borrowed: DeviceMemory | undefined;

  /** Takes over `id`, which was allocated from `request`. */
  constructor(context: Context, id: number, request: Request, resource: DeviceResource | undefined) {
    const sizedByDriver = request.ignoresSize || request.allocationSize === 0;
    super(
      request,
      context.capabilities,
      sizedByDriver && resource ? resource.requirements.size : request.allocationSize,
    );
    this.context = context;
    this.id = id;
    this.resource = resource;
    const oneInstance = (this.deviceMask & (this.deviceMask - 1)) === 0;
    this.mappable = (this.propertyFlags & PROPERTY['host-visible']) !== 0 && oneInstance && !sizedByDriver;
    context.ledger.record(1, this);
  }

  get imported(): boolean {
    return this.importKind !== undefined;
  }

  get freed(): boolean {
    return this.#freed || this.context.disposed;
  }

  /** A public face that does not own it. */
  get borrowed(): DeviceMemory {
    return (this.#borrowed ??= new DeviceMemory(this, undefined));
  }

  release(): void {
    this.free();
  }

  free(): void {
    if (this.freed) return;
    const { context } = this;
    this.#freed = true;
    context.transfers.leave(this);
    if (this.#views !== undefined || this.#exports !== undefined) this.closeViewsAndHandles();
    context.native.free(this.id);
    context.ledger.record(-1, this);
  }

  closeViewsAndHandles(): void {
    for (const views of this.#views ?? []) views.close();
    this.#exports?.handles.dispose();
    this.context.holding.delete(this);
  }

  opened(views: Views): void {
    (this.#views ??= new Set()).add(views);
    this.mapped = true;
    this.context.holding.add(this);
  }

  closed(views: Views): void {
    this.#views?.delete(views);
    this.mapped = Boolean(this.#views?.size);
  }

  /** These rules, unlike those of allocating, are checked with `validate: false` too: they guard JavaScript's memory. */
  checkMap(offset: number, size: number | undefined): void {
    refuse('map()', checkMap(this, offset, size));
    if (!this.mappable) {
      throw new VkmemError(
        'ERR_NOT_MAPPABLE',
        'Only the driver knows the size of this memory, so it cannot be mapped; use write() and read() on its resource',
      );
    }
  }

  synchronise(call: 'flush' | 'invalidate', offset: number, size: number | undefined): void {
    refuse(`${call}()`, checkRange(this, offset, size));
    this.#cover(call, offset, size ?? this.size - offset);
  }

  /** For a resource, whose calls must not depend on whether a neighbour has the block mapped. */
  synchroniseAnyway(call: 'flush' | 'invalidate', offset: number, size: number): void {
    if (!this.mappable || (this.propertyFlags & PROPERTY['host-coherent']) !== 0) return;
    if (!this.mapped) this.#keepMapped();
    this.#cover(call, offset, size);
  }

  /** Copies between the host and mappable memory, which stays mapped for the next time. */
  copy(direction: 'write' | 'read', offset: number, bytes: Uint8Array): void {
    const { native, profile } = this.context;
    const { length } = bytes;
    this.#keepMapped();
    if (direction === 'read') {
      this.#cover('invalidate', offset, length);
      native.copyOut(this.id, offset, bytes);
      return;
    }
    // A flush writes whole atoms back, so the rest of the first and the last must not be stale.
    const atom = profile.limits.nonCoherentAtomSize;
    if (offset % atom !== 0) this.#cover('invalidate', offset, Math.min(length, 1));
    if ((offset + length) % atom !== 0) this.#cover('invalidate', offset + length - 1, Math.min(length, 1));
    native.copyIn(this.id, offset, bytes);
    this.#cover('flush', offset, length);
  }

  /** Checks the type that a caller gave, or chooses one among `within`. */
  exportType(type: unknown, within = this.exportTypes): HandleType {
    // The cache holds only types that have passed.
    return within === this.exportTypes && this.#exports?.handles.has(type) ? type : this.#chooseType(type, within);
  }

  #chooseType(type: unknown, within: number): HandleType {
    if (type !== undefined) {
      refuse('export()', checkGetHandle(this, handleTypes.parse(type, 'type'), WINDOWS ? 'win32' : 'fd'));
      if ((handleTypes.values[type as HandleType] & within) !== 0) return type as HandleType;
    } else {
      for (const each of PLATFORM_HANDLE_TYPES)
        if ((handleTypes.values[each] & within & this.exportTypes) !== 0) return each;
    }
    throw new VkmemError(
      'ERR_NOT_EXPORTABLE',
      `Cannot export ${type === undefined ? 'a handle' : `'${type as string}'`}: ` +
        `the memory was allocated to export ${handleTypes.show(this.exportTypes)}` +
        (within === this.exportTypes ? '' : `, and the resource was created for ${handleTypes.show(within)}`) +
        '. Give the Allocator "exportable: true", or chain a VkExportMemoryAllocateInfo' +
        (this.imported ? '; to pass imported memory on, send the handle that it came from' : ''),
    );
  }

  exportHandle(type: HandleType): ExternalHandle {
    return (this.#exports ?? this.#startExporting()).handles.duplicate(type);
  }

  export(type: HandleType, offset: number, size: number, resource: MemoryDescriptor['resource']): ExportedMemory {
    const { deviceUUID, driverUUID, deviceGroup } = this.context.profile;
    const memoryId = ((this.#exports ?? this.#startExporting()).memoryId ??= newMemoryId());
    return new ExportedMemory(this.exportHandle(type), {
      version: DESCRIPTOR_VERSION,
      handleType: type,
      memoryId,
      allocationSize: this.size,
      memoryTypeIndex: this.memoryTypeIndex,
      offset,
      size,
      dedicated: this.dedicated !== undefined,
      deviceUUID,
      driverUUID,
      allocateFlags: this.allocateFlags,
      deviceMask: this.deviceMask,
      deviceUUIDs: deviceGroup.deviceUUIDs,
      resource,
    });
  }

  #keepMapped(): void {
    if (!this.#keptMapped) this.context.native.keepMapped(this.id);
    this.#keptMapped = true;
  }

  #startExporting(): { readonly handles: HandleCache; memoryId?: string } {
    this.context.holding.add(this);
    return (this.#exports = { handles: new HandleCache((type) => this.#fetchHandle(type)), memoryId: undefined });
  }

  #fetchHandle(type: HandleType): number {
    // RADV, for one, reads the dedicated image to describe the payload.
    if (this.resource?.info.kind === 'image') this.resource.checkLive();
    try {
      return this.context.native.exportHandle(this.id, handleTypes.values[type]);
    } catch (error) {
      throw blameFdLimit(error, 'export the memory');
    }
  }

  /** Flushes or invalidates the atoms that a range touches. */
  #cover(call: 'flush' | 'invalidate', offset: number, size: number): void {
    if (size === 0 || (this.propertyFlags & PROPERTY['host-coherent']) !== 0) return;
    const atom = this.context.profile.limits.nonCoherentAtomSize;
    const start = offset - (offset % atom);
    const end = Math.min(Math.ceil((offset + size) / atom) * atom, this.size);
    this.context.native[call](this.id, start, end - start);
  }
}

export function refuse(call: string, violations: readonly Violation[] | undefined): void {
  if (violations !== undefined) throw new ValidationError(call, violations);
}
