import { hasBit } from '../base/bits.js';
import { VkmemError } from '../base/errors.js';
import type { ResourceContext } from '../resource/context.js';
import { bufferUsages, handleTypes, memoryProperties } from '../vk/generated/enums.js';
import { rankMemoryTypes } from './memory-types.js';
import { describe, memoryUsageOf, resourceRequest, type AllocationRequest } from './request.js';

const ALL_TYPES = 0xffffffff;
const ACCESS_CODES = { none: 0, 'sequential-write': 1, random: 2 };

/** Ranks a device's memory types for a request, and remembers the answers. */
export class MemoryTypeSelector {
  readonly #resources: ResourceContext;
  readonly #rankings = new Map<number, readonly number[]>();

  constructor(resources: ResourceContext) {
    this.#resources = resources;
  }

  /** Best first, and never empty. */
  typesFor(request: AllocationRequest): readonly number[] {
    const bits = request.memoryTypeBits ?? this.#exportableTypes(request.options.exportTypes);
    const usage = memoryUsageOf(request);
    const { hostAccess, prefer, required, deviceUse } = usage;
    const side = prefer === undefined ? 0 : prefer === 'device' ? 1 : 2;
    const key = (((required * 2 ** 32 + bits) * 3 + ACCESS_CODES[hostAccess]) * 3 + side) * 2 + Number(deviceUse);
    let types = this.#rankings.get(key);
    if (types === undefined)
      this.#rankings.set(key, (types = rankMemoryTypes(this.#resources.device.profile, bits, usage)));
    if (types.length > 0) return types;

    const allowed = this.#resources.device.capabilities.memoryTypes.flatMap(({ propertyFlags }, index) =>
      hasBit(bits, index) ? `${index} ${memoryProperties.show(propertyFlags)}` : [],
    );
    throw new VkmemError(
      'ERR_NO_MEMORY_TYPE',
      `No memory type gives ${describe(request)} with hostAccess '${hostAccess}' and required ` +
        `${memoryProperties.show(required)}. It can be in: ${allowed.join(', ') || 'none'}. ` +
        'Ask for less, or enable the feature that the type needs; write() and read() need no hostAccess',
    );
  }

  /** Vulkan tells which types can be exported only through the requirements of an exportable resource. */
  #exportableTypes(exportTypes: number): number {
    if (exportTypes === 0) return ALL_TYPES;
    const options = { size: 1, usage: bufferUsages.values['storage-buffer'] };
    const { resource } = resourceRequest(this.#resources, 'buffer', options, exportTypes);
    resource.dispose();
    if (!this.#resources.device.isDedicatedOnly(resource.info)) return resource.requirements.memoryTypeBits;
    throw new VkmemError(
      'ERR_NOT_EXPORTABLE',
      `${this.#resources.device.profile.name} exports ${handleTypes.show(exportTypes)} only from memory that is dedicated to a ` +
        'resource, which allocate() does not make; use createBuffer() or createImage()',
    );
  }
}
