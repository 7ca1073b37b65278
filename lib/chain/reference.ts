// Members that may be given as an object of vkmem's. Reading only notes the object; `resolve` looks inside, once no
// getter of the caller's is left to run and dispose it.
import { integer, uint64, wrongType } from '../base/arguments.js';
import { handleTypes } from '../vk/generated/enums.js';
import type { HandleLike } from './structures.js';

export type ResourceKind = 'buffer' | 'image';

/** How a device looks inside objects. Each method throws for one that is disposed, foreign or an imitation. */
export interface Resolver {
  /** The `VkBuffer` or `VkImage`. */
  resource(given: object, kind: ResourceKind, path: string): bigint;
  handle(given: object, path: string): Pick<HandleLike, 'type' | 'value'>;
  hostPointer(given: ArrayBufferView, path: string): { readonly address: bigint; readonly size: number };
}

export class Reference {
  readonly role: ResourceKind | 'tensor' | 'handle' | 'pointer';
  readonly path: string;
  /** The object that was given; undefined for a raw value. */
  readonly owner: object | undefined;
  /** What the driver gets; undefined for an object that has not been resolved. */
  value: number | bigint | undefined;
  /** The type that an `ExternalHandle` says it has, else 0. */
  handleType = 0;
  /** The length of a view. */
  size: number | undefined = undefined;

  constructor(role: Reference['role'], path: string, owner: object | undefined, value?: number | bigint) {
    this.role = role;
    this.path = path;
    this.owner = owner;
    this.value = value;
  }

  resolve(resolver: Resolver): void {
    const { role, path, owner } = this;
    if (owner === undefined) return;
    if (role === 'handle') {
      const { type, value } = resolver.handle(owner, path);
      this.value = value;
      this.handleType = handleTypes.parse(type, path);
    } else if (role === 'pointer') {
      ({ address: this.value, size: this.size } = resolver.hostPointer(owner as ArrayBufferView, path));
    } else if (role !== 'tensor') {
      this.value = resolver.resource(owner, role, path);
    }
  }
}

function has(given: unknown, member: string): given is object {
  return typeof given === 'object' && given !== null && member in given;
}

export function isResource(given: unknown): given is object {
  return has(given, 'memoryRequirements');
}

function raw(role: Reference['role'], given: unknown, path: string, expected: string): Reference | undefined {
  if (given === undefined || given === null || given === 0n) return undefined;
  if (typeof given !== 'bigint') throw wrongType(`${expected} or a bigint`, path, given);
  return new Reference(role, path, undefined, uint64(given, path));
}

export function readResource(kind: ResourceKind, given: unknown, path: string): Reference | undefined {
  if (isResource(given)) return new Reference(kind, path, given);
  return raw(kind, given, path, kind === 'buffer' ? 'a DeviceBuffer' : 'a DeviceImage');
}

/** vkmem makes no tensors, so only a raw handle can name one. */
export function readTensor(given: unknown, path: string): Reference | undefined {
  return raw('tensor', given, path, 'null');
}

/** Any `int`, as in C: left out it is 0, and -1 is for the rules to judge. */
export function readFd(given: unknown, path: string): Reference {
  if (has(given, 'duplicate')) return new Reference('handle', path, given);
  if (typeof given === 'object') throw wrongType('an ExternalHandle or a number', path, given);
  return new Reference('handle', path, undefined, integer(given ?? 0, path, -0x80000000, 0x7fffffff));
}

export function readWin32Handle(given: unknown, path: string): Reference | undefined {
  if (has(given, 'duplicate')) return new Reference('handle', path, given);
  const value = typeof given === 'number' ? BigInt(integer(given, path)) : given;
  return raw('handle', value, path, 'an ExternalHandle, a number');
}

export function readHostPointer(given: unknown, path: string): Reference | undefined {
  if (!ArrayBuffer.isView(given)) return raw('pointer', given, path, 'a typed array, a DataView');
  const reference = new Reference('pointer', path, given);
  reference.size = given.byteLength;
  return reference;
}
