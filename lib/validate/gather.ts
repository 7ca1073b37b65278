// Joins what a device can find out with what the caller said.
import { DMA_BUF, FD_TYPES, HOST_TYPES, isOneOf, OPAQUE_WIN32_TYPES, WIN32_TYPES } from '../chain/handle-types.js';
import type { Import } from '../chain/link.js';
import { Reference } from '../chain/reference.js';
import type { Request } from '../chain/request.js';
import { INVALID_HANDLE_VALUE } from '../chain/win32.js';
import type { CreateInfo } from '../vk/create-info.js';
import type { DeviceCapabilities, Support } from './capabilities.js';
import type { Descriptor, GivenFacts, Payload, Resource } from './read-facts.js';

/** A buffer or image that vkmem made. */
export interface OwnResource extends Support {
  readonly createInfo: CreateInfo;
  readonly memoryRequirements: { readonly size: number };
}

/** The questions that a live device answers. Each is put only with arguments that are valid for its Vulkan call. */
export interface DeviceQueries {
  allocationCount(): number;
  /** Looks up a buffer or image by its object or raw handle; undefined if it is not one of this device's. */
  resource(given: object | bigint): OwnResource | undefined;
  /** What the system says of an fd or a Win32 handle; undefined if it cannot tell, as of a KMT handle. */
  inspect(handleType: number, handle: number | bigint): { valid: boolean; size: number | undefined } | undefined;
  /** From the fd, Win32 or host pointer properties query, as `handleType` says; 0 if the driver refuses. */
  memoryTypeBits(handleType: number, handle: number | bigint): number | undefined;
}

export class Facts {
  readonly descriptor: Descriptor | undefined;
  /** As the caller gave it. The three members after it are the best that is known. */
  readonly payload: Payload;
  valid: boolean | undefined;
  /** The most bytes that the payload can hold: the system's size of an fd includes the driver's own header. */
  capacity: number | undefined;
  memoryTypeBits: number | undefined;
  readonly allocationCount: number | undefined;
  readonly #resource: GivenFacts['resource'];
  readonly #queries: DeviceQueries | undefined;

  constructor(
    { imported }: Request,
    device: DeviceCapabilities,
    given: GivenFacts,
    queries: DeviceQueries | undefined,
  ) {
    const { payload } = given;
    this.descriptor = given.descriptor;
    this.payload = payload;
    this.valid = payload.valid;
    this.capacity = payload.size;
    this.memoryTypeBits = payload.memoryTypeBits;
    this.allocationCount = queries === undefined ? given.allocationCount : queries.allocationCount();
    this.#resource = given.resource;
    this.#queries = queries;
    if (imported?.handle !== undefined) this.#examine(imported, imported.handle, device);
  }

  /** The resource in a member of a dedicated structure or, given none, the one that the caller means to bind. */
  resource(member: Reference | undefined): Resource | undefined {
    const given = this.#resource;
    return this.#own(member) ?? (given instanceof Reference ? this.#own(given) : given);
  }

  #own(reference: Reference | undefined): Resource | undefined {
    const own = reference && this.#queries?.resource(reference.owner ?? (reference.value as bigint));
    if (own === undefined) return undefined;
    const { createInfo, memoryRequirements } = own;
    // vkmem makes no resource with either extension.
    const size = memoryRequirements.size;
    return { createInfo, size, support: own, dedicatedAllocationNV: false, bufferCollection: null };
  }

  #examine({ kind, link, handleType }: Import, { value, size }: Reference, device: DeviceCapabilities): void {
    if (size !== undefined) {
      this.valid = true;
      this.capacity = size;
    }
    if (kind !== 'host' && value !== undefined && (value < 0 || value === INVALID_HANDLE_VALUE)) {
      this.valid = false;
      return;
    }
    const queries = this.#queries;
    if (queries === undefined || value === undefined || (link.at.structure.bit & device.structures) === 0) return;
    const types = kind === 'host' ? HOST_TYPES : kind === 'fd' ? FD_TYPES : WIN32_TYPES;
    if (!isOneOf(handleType, types & device.handleTypes)) return;

    let canQuery: boolean;
    if (kind === 'host') {
      canQuery = misalignment(value, device) === 0;
    } else {
      const found = queries.inspect(handleType, value);
      this.valid = found?.valid ?? this.valid;
      this.capacity = found?.size ?? this.capacity;
      canQuery = this.valid !== false && (kind === 'fd' ? handleType === DMA_BUF : !(handleType & OPAQUE_WIN32_TYPES));
    }
    if (canQuery) this.memoryTypeBits = queries.memoryTypeBits(handleType, value) ?? this.memoryTypeBits;
  }
}

/** How far an address or size lies past a multiple of `minImportedHostPointerAlignment`. */
export function misalignment(value: number | bigint, { limits }: DeviceCapabilities): number {
  return Number(BigInt(value) % BigInt(limits.minImportedHostPointerAlignment || 1));
}
