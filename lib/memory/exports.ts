import { throwIfViolated, VkmemError } from '../base/errors.js';
import { explainFdLimit } from '../driver/fd-limit.js';
import { DESCRIPTOR_VERSION, DRM_DESCRIPTOR_VERSION, type MemoryDescriptor } from '../handles/descriptor.js';
import { ExportedMemory } from '../handles/exported-memory.js';
import { ExternalHandle } from '../handles/external-handle.js';
import { HandleCache } from '../handles/handle-cache.js';
import { PLATFORM_HANDLE_TYPES } from '../handles/handle-types.js';
import { newMemoryId } from '../handles/memory-id.js';
import { WINDOWS } from '../handles/native.js';
import { checkGetHandle } from '../validate/check.js';
import type { MemoryState } from '../validate/memory-state.js';
import { allocateFlags, handleTypes, type HandleType } from '../vk/generated/enums.js';
import type { MemoryContext, Resource } from './context.js';

type Memory = MemoryState & { readonly id: number; readonly resource: Resource | undefined };

/** Stands for a device and a driver that are not known. A release that imports only from its own then refuses. */
const NIL_UUID = '00000000-0000-0000-0000-000000000000';

/** Exports one block: chooses the handle type, caches the driver's handles and writes descriptors. */
export class BlockExports {
  readonly #context: MemoryContext;
  readonly #block: Memory;
  readonly #handles = new HandleCache((type) => this.#fetchHandle(type));
  #memoryId: string | undefined;
  #importedDmaBuf: ExternalHandle | undefined;
  #madeElsewhere = false;

  constructor(context: MemoryContext, block: Memory) {
    this.#context = context;
    this.#block = block;
    context.open.add(this);
  }

  /** Undefined until it has been exported with a descriptor. */
  get memoryId(): string | undefined {
    return this.#memoryId;
  }

  get dmaBuf(): ExternalHandle | undefined {
    return this.#importedDmaBuf ?? this.#handles.find('dma-buf');
  }

  /** Keeps a duplicate of the fd that the block was imported from: it is passed on, and its fences are reached, only as an fd. */
  keepDmaBuf(fd: number, madeElsewhere: boolean): void {
    this.#madeElsewhere = madeElsewhere;
    this.#importedDmaBuf = ExternalHandle.copy('dma-buf', fd);
  }

  /** Checks the type that a caller gave, or chooses one among `within`. */
  handleType(type: unknown, within = this.#block.exportTypes): HandleType {
    if (this.#importedDmaBuf !== undefined && (type ?? 'dma-buf') === 'dma-buf') return 'dma-buf';
    // The cache holds only types that have passed.
    return within === this.#block.exportTypes && this.#handles.has(type) ? type : this.#chooseType(type, within);
  }

  /** A handle that belongs to the caller. */
  handle(type: HandleType): ExternalHandle {
    return (type === 'dma-buf' ? this.#importedDmaBuf?.duplicate() : undefined) ?? this.#handles.duplicate(type);
  }

  /** A handle, and a descriptor of one range. */
  range(type: HandleType, offset: number, size: number, resource: MemoryDescriptor['resource']): ExportedMemory {
    const block = this.#block;
    const { deviceUUID, driverUUID, deviceGroup } = this.#context.device.profile;
    const memoryId = (this.#memoryId ??= newMemoryId());
    return new ExportedMemory(this.handle(type), {
      version: resource !== null && 'drm' in resource ? DRM_DESCRIPTOR_VERSION : DESCRIPTOR_VERSION,
      handleType: type,
      memoryId,
      allocationSize: block.size,
      memoryTypeIndex: block.memoryTypeIndex,
      offset,
      size,
      dedicated: block.dedicated !== undefined,
      deviceUUID: this.#madeElsewhere ? NIL_UUID : deviceUUID,
      driverUUID: this.#madeElsewhere ? NIL_UUID : driverUUID,
      // An importer repeats these flags, and may not ask for zeros.
      allocateFlags: block.allocateFlags & ~allocateFlags.values['zero-initialize'],
      deviceMask: block.deviceMask,
      deviceUUIDs: deviceGroup.deviceUUIDs,
      resource,
    });
  }

  /** Closes the cached handles. Those that callers got stay open. */
  close(): void {
    this.#handles.dispose();
    this.#importedDmaBuf?.dispose();
    this.#context.open.delete(this);
  }

  #chooseType(type: unknown, within: number): HandleType {
    const { exportTypes, importKind } = this.#block;
    if (type !== undefined) {
      const violations = checkGetHandle(this.#block, handleTypes.parse(type, 'type'), WINDOWS ? 'win32' : 'fd');
      throwIfViolated('export()', violations);
      if ((handleTypes.values[type as HandleType] & within) !== 0) return type as HandleType;
    } else {
      for (const each of PLATFORM_HANDLE_TYPES)
        if ((handleTypes.values[each] & within & exportTypes) !== 0) return each;
    }
    let advice =
      "Give exportable: true to the allocator's createBuffer(), createImage() or allocate(), or in a pool to " +
      'createPool(); with allocateMemory(), chain a VkExportMemoryAllocateInfo, and create its resources with the same handleTypes';
    if (exportTypes !== 0 && within !== exportTypes)
      advice = `Create the resource with handleTypes: ${handleTypes.show(exportTypes)}`;
    else if (importKind !== undefined)
      advice = 'To pass on an import that is no dma-buf, send the handle that it came from';
    throw new VkmemError(
      'ERR_NOT_EXPORTABLE',
      `Cannot export ${type === undefined ? 'a handle' : `'${type as string}'`}: ` +
        `the memory was allocated to export ${handleTypes.show(exportTypes)}` +
        (within === exportTypes ? '' : `, and the resource was created for ${handleTypes.show(within)}`) +
        `. ${advice}`,
    );
  }

  #fetchHandle(type: HandleType): number {
    const { id, resource } = this.#block;
    // RADV, for one, reads the dedicated image to describe the memory.
    if (resource?.info.kind === 'image') resource.checkLive();
    try {
      return this.#context.device.native.exportHandle(id, handleTypes.values[type]);
    } catch (error) {
      throw explainFdLimit(error, 'export the memory');
    }
  }
}
