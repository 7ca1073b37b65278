import { types } from 'node:util';
import { wrongType } from '../base/arguments.js';
import { readBytes } from '../base/bytes.js';
import { VkmemError, wrongDeviceError } from '../base/errors.js';
import { FD_TYPES, HOST_TYPES } from '../chain/handle-types.js';
import type { Resolver, ResourceKind } from '../chain/reference.js';
import type { LogicalDevice } from '../driver/logical-device.js';
import { ExternalHandle } from '../handles/external-handle.js';
import { isKmt, PLATFORM_HANDLE_TYPES } from '../handles/handle-types.js';
import { inspectPayload, type Payload } from '../handles/inspect.js';
import type { DeviceQueries, OwnResource } from '../validate/gather.js';
import { handleTypes } from '../vk/generated/enums.js';
import type { MemoryContext, Resource } from './context.js';
import { explainRefusedDmaBuf } from './refusals.js';

/** Looks inside the objects that one chain refers to. */
export class ChainResolver implements Resolver {
  readonly #context: MemoryContext;
  /** The host memory that the chain imports. */
  host: ArrayBufferLike | undefined = undefined;

  constructor(context: MemoryContext) {
    this.#context = context;
  }

  resource(given: object, kind: ResourceKind, path: string): bigint {
    const { device, users } = this.#context;
    const resource = users.findResource(given);
    if (resource?.info.kind !== kind)
      throw wrongType(kind === 'buffer' ? 'a DeviceBuffer' : 'a DeviceImage', path, given);
    return device.native.resourceHandle(ownResource(device, resource, path).id);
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
    return { address: this.#context.device.native.addressOf(bytes), size: bytes.length };
  }
}

/** Answers the rules' questions about one request. */
export class DriverQueries implements DeviceQueries {
  readonly #context: MemoryContext;
  readonly #payload: Payload | undefined;

  /** `payload` saves a second look at a handle that the caller has inspected. */
  constructor(context: MemoryContext, payload?: Payload) {
    this.#context = context;
    this.#payload = payload;
  }

  allocationCount(): number {
    return this.#context.usage.allocationCount;
  }

  resource(given: object | bigint): OwnResource | undefined {
    const { device, users } = this.#context;
    const found = users.findResource(given);
    if (found === undefined) {
      if (typeof given === 'bigint') return undefined;
      throw wrongType('a DeviceBuffer or a DeviceImage', 'resource', given);
    }
    const { info, requirements } = ownResource(device, found, 'resource');
    return {
      createInfo: info,
      memoryRequirements: requirements,
      external: (type) => device.externalProperties(info, type),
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
      return queryMemoryTypes(this.#context.device, handleType, handle);
    } catch (error) {
      if (error instanceof VkmemError && error.code === 'VK_ERROR_INVALID_EXTERNAL_HANDLE') return 0;
      throw error;
    }
  }
}

/** Asks the driver which memory types can import a payload that is not opaque. */
export function queryMemoryTypes({ native, id }: LogicalDevice, handleType: number, handle: number | bigint): number {
  if ((handleType & FD_TYPES) !== 0) {
    try {
      return native.fdMemoryTypes(id, handleType, Number(handle));
    } catch (error) {
      throw explainRefusedDmaBuf(error, Number(handle));
    }
  }
  if ((handleType & HOST_TYPES) !== 0) return native.hostMemoryTypes(id, handleType, BigInt(handle));
  return native.win32MemoryTypes(id, handleType, BigInt(handle));
}

function ownResource(device: LogicalDevice, resource: Resource, path: string): Resource {
  resource.checkLive();
  if (resource.device !== device) throw wrongDeviceError(path);
  return resource;
}
