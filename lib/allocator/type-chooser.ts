import { VkmemError } from '../base/errors.js';
import type { Context } from '../device/context.js';
import { bufferUsages, handleTypes, memoryProperties } from '../vk/generated/enums.js';
import { demandResource, describe, intentOf, type Demand } from './demand.js';
import { rankMemoryTypes } from './memory-types.js';

const ALL_TYPES = 0xffffffff;
const ACCESS_CODES = { none: 0, 'sequential-write': 1, random: 2 };

/** Ranks a device's memory types for a demand, and remembers the answers. */
export class TypeChooser {
  readonly #context: Context;
  readonly #rankings = new Map<number, readonly number[]>();

  constructor(context: Context) {
    this.#context = context;
  }

  /** Best first, and never empty. */
  typesFor(demand: Demand): readonly number[] {
    const bits = demand.memoryTypeBits ?? this.#exportableTypes(demand.wishes.exportTypes);
    const intent = intentOf(demand);
    const { hostAccess, prefer, required, deviceUse } = intent;
    const side = prefer === undefined ? 0 : prefer === 'device' ? 1 : 2;
    const key = (((required * 2 ** 32 + bits) * 3 + ACCESS_CODES[hostAccess]) * 3 + side) * 2 + Number(deviceUse);
    let types = this.#rankings.get(key);
    if (types === undefined) this.#rankings.set(key, (types = rankMemoryTypes(this.#context.profile, bits, intent)));
    if (types.length > 0) return types;

    const allowed = this.#context.capabilities.memoryTypes.flatMap(({ propertyFlags }, index) =>
      (bits >>> index) & 1 ? `${index} ${memoryProperties.show(propertyFlags)}` : [],
    );
    throw new VkmemError(
      'ERR_NO_MEMORY_TYPE',
      `No memory type gives ${describe(demand)} with hostAccess '${hostAccess}' and required ` +
        `${memoryProperties.show(required)}. It can be in: ${allowed.join(', ') || 'none'}. ` +
        'Ask for less, or enable the feature that the type needs; write() and read() need no hostAccess',
    );
  }

  /** Vulkan tells which types can be exported only through the requirements of an exportable resource. */
  #exportableTypes(exportTypes: number): number {
    if (exportTypes === 0) return ALL_TYPES;
    const options = { size: 1, usage: bufferUsages.values['storage-buffer'] };
    const { resource } = demandResource(this.#context, 'buffer', options, exportTypes);
    resource.dispose();
    if (!this.#context.isDedicatedOnly(resource.info)) return resource.requirements.memoryTypeBits;
    throw new VkmemError(
      'ERR_NOT_EXPORTABLE',
      `${this.#context.profile.name} exports ${handleTypes.show(exportTypes)} only from memory that is dedicated to a ` +
        'resource, which allocate() does not make; use createBuffer() or createImage()',
    );
  }
}
