import { VkmemError } from '../base/errors.js';
import { defaultMemoryTypeBits, eligibleMemoryTypes } from '../memory/memory-types.js';
import type { ResourceContext } from '../resource/context.js';
import { bufferUsages, handleTypes, memoryProperties } from '../vk/generated/enums.js';
import { rankMemoryTypes, type MemoryUsage } from './memory-types.js';
import { describe, memoryUsageOf, resourceRequest, type AllocationRequest } from './request.js';

/** Ranks a device's memory types for a request, and remembers the answers. */
export class MemoryTypeSelector {
  readonly #resources: ResourceContext;
  /** By `memoryTypeBits`, then by {@link keyOf} the usage. */
  readonly #rankings = new Map<number, Map<number, readonly number[]>>();

  constructor(resources: ResourceContext) {
    this.#resources = resources;
  }

  /** Best first, and never empty. */
  typesFor(request: AllocationRequest): readonly number[] {
    const { device } = this.#resources;
    const bits = request.memoryTypeBits ?? this.#typesForBytes(request.options.exportTypes);
    const usage = memoryUsageOf(request);
    const key = keyOf(usage);
    let byUsage = this.#rankings.get(bits);
    if (byUsage === undefined) this.#rankings.set(bits, (byUsage = new Map<number, readonly number[]>()));
    let types = byUsage.get(key);
    if (types === undefined) byUsage.set(key, (types = rankMemoryTypes(device, bits, usage)));
    if (types.length === 0) throw this.#noMemoryType(request, bits);
    return types;
  }

  /** Vulkan tells which types can be exported only through the requirements of an exportable resource. */
  #typesForBytes(exportTypes: number): number {
    const { device } = this.#resources;
    if (exportTypes === 0) return defaultMemoryTypeBits(device);
    const options = { size: 1, usage: bufferUsages.values['storage-buffer'] };
    const { resource } = resourceRequest(this.#resources, 'buffer', options, exportTypes);
    resource.dispose();
    if (!device.isDedicatedOnly(resource.info)) return resource.requirements.memoryTypeBits;
    throw new VkmemError(
      'ERR_NOT_EXPORTABLE',
      `${device.profile.name} exports ${handleTypes.show(exportTypes)} only from memory that is dedicated to a ` +
        'resource, which allocate() does not make; use createBuffer() or createImage()',
    );
  }

  #noMemoryType(request: AllocationRequest, bits: number): VkmemError {
    const { device } = this.#resources;
    const { hostAccess, required } = memoryUsageOf(request);
    const allowed = eligibleMemoryTypes(device, bits).map(
      (index) => `${index} ${memoryProperties.show(device.capabilities.memoryTypes[index]!.propertyFlags)}`,
    );
    const advice =
      request.options.memoryTypeBits === undefined
        ? 'Ask for less, or enable the feature that the type needs'
        : 'Allow more memoryTypeBits, ask for less, or enable the feature that the type needs';
    return new VkmemError(
      'ERR_NO_MEMORY_TYPE',
      `No memory type gives ${describe(request)} with hostAccess '${hostAccess}' and required ` +
        `${memoryProperties.show(required)}. It can be in: ${allowed.join(', ') || 'none'}. ` +
        `${advice}; write() and read() need no hostAccess`,
    );
  }
}

/** A small integer, which a Map finds fastest. The property flags that are known fit 12 bits. */
function keyOf({ hostAccess, prefer, required, preferred, deviceUse }: MemoryUsage): number {
  const access = hostAccess === 'none' ? 0 : hostAccess === 'random' ? 1 : 2;
  const side = prefer === undefined ? 0 : prefer === 'device' ? 1 : 2;
  return (required << 17) | (preferred << 5) | (access << 3) | (side << 1) | (deviceUse ? 1 : 0);
}
