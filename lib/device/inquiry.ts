import { types } from 'node:util';
import { wrongType } from '../base/arguments.js';
import { VkmemError } from '../base/errors.js';
import { FD_TYPES, HOST_TYPES } from '../chain/handle-types.js';
import type { Resolver, ResourceKind } from '../chain/reference.js';
import { ExternalHandle } from '../handles/external-handle.js';
import { isKmt, PLATFORM_HANDLE_TYPES } from '../handles/handle-types.js';
import { inspectPayload, type Payload } from '../handles/inspect.js';
import type { DeviceQueries, OwnResource } from '../validate/gather.js';
import { handleTypes } from '../vk/generated/enums.js';
import { readBytes } from './bytes.js';
import type { Context } from './context.js';
import { DeviceResource, wrongDevice } from './resource.js';

/** Looks inside the objects that one chain refers to. */
export class Lookup implements Resolver {
  readonly #context: Context;
  /** The host memory that the chain imports. */
  host: ArrayBufferLike | undefined = undefined;

  constructor(context: Context) {
    this.#context = context;
  }

  resource(given: object, kind: ResourceKind, path: string): bigint {
    if (!DeviceResource.is(given) || given.info.kind !== kind) {
      throw wrongType(kind === 'buffer' ? 'a DeviceBuffer' : 'a DeviceImage', path, given);
    }
    return this.#context.native.resourceHandle(ownResource(this.#context, given, path).id);
  }

  handle(given: object, path: string): ExternalHandle {
    if (!ExternalHandle.is(given)) throw wrongType('an ExternalHandle', path, given);
    return given;
  }

  hostPointer(given: ArrayBufferView, path: string): { address: bigint; size: number } {
    const bytes = readBytes(given, path);
    // Any other buffer can be detached or shrunk, and its bytes freed, while the device still uses them.
    if (!types.isSharedArrayBuffer(bytes.buffer)) {
      throw wrongType('a view of a SharedArrayBuffer, such as device.allocateHostMemory() gives,', path, given);
    }
    this.host = bytes.buffer;
    return { address: this.#context.native.addressOf(bytes), size: bytes.length };
  }
}

/** Answers the rules' questions about one request. */
export class Inquiry implements DeviceQueries {
  readonly #context: Context;
  readonly #payload: Payload | undefined;

  /** `payload` saves a second look at a handle that the caller has inspected. */
  constructor(context: Context, payload?: Payload) {
    this.#context = context;
    this.#payload = payload;
  }

  allocationCount(): number {
    return this.#context.ledger.allocationCount;
  }

  resource(given: object | bigint): OwnResource | undefined {
    const context = this.#context;
    const found = typeof given === 'bigint' ? context.revealed.get(given) : given;
    if (found === undefined) return undefined;
    if (!DeviceResource.is(found)) throw wrongType('a DeviceBuffer or a DeviceImage', 'resource', found);
    const { info, requirements } = ownResource(context, found, 'resource');
    return {
      createInfo: info,
      memoryRequirements: requirements,
      external: (type) => context.externalProperties(info, type),
    };
  }

  inspect(handleType: number, handle: number | bigint): { valid: boolean; size: number | undefined } | undefined {
    const type = handleTypes.nameOf(handleType)!;
    if (isKmt(type) || !PLATFORM_HANDLE_TYPES.includes(type)) return undefined;
    if (handle > 0x7fffffff) return { valid: false, size: undefined };
    try {
      return { valid: true, size: (this.#payload ?? inspectPayload({ type, value: Number(handle) })).size };
    } catch (error) {
      if (error instanceof VkmemError && error.code === 'ERR_INVALID_HANDLE') return { valid: false, size: undefined };
      throw error;
    }
  }

  memoryTypeBits(handleType: number, handle: number | bigint): number {
    try {
      return queryMemoryTypes(this.#context, handleType, handle);
    } catch (error) {
      if (error instanceof VkmemError && error.code === 'VK_ERROR_INVALID_EXTERNAL_HANDLE') return 0;
      throw error;
    }
  }
}

/** Asks the driver which memory types can import a payload that is not opaque. */
export function queryMemoryTypes({ native, id }: Context, handleType: number, handle: number | bigint): number {
  if ((handleType & FD_TYPES) !== 0) return native.fdMemoryTypes(id, handleType, Number(handle));
  if ((handleType & HOST_TYPES) !== 0) return native.hostMemoryTypes(id, handleType, BigInt(handle));
  return native.win32MemoryTypes(id, handleType, BigInt(handle));
}

function ownResource(context: Context, resource: DeviceResource, path: string): DeviceResource {
  resource.checkLive();
  if (resource.context !== context) throw wrongDevice(path);
  return resource;
}
