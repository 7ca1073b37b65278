import { object } from '../base/arguments.js';
import { VkmemError } from '../base/errors.js';
import { semaphoreHandleTypes, type HandleType, type SemaphoreHandleType } from '../vk/generated/enums.js';
import { flag, invalid, malformed, record, uuid } from './descriptor-members.js';
import { checkHandle, checkPair } from './exported-memory.js';
import type { ExternalHandle } from './external-handle.js';
import { isOpaque } from './handle-types.js';

/** All that an importer in any API needs beside the handle of a semaphore. Plain JSON. */
export interface SemaphoreDescriptor {
  /** The version of this format. */
  readonly version: 1;
  /** Tells it from the descriptor of memory. */
  readonly kind: 'semaphore';
  /** The type of the handle that goes with this descriptor. */
  readonly handleType: SemaphoreHandleType;
  /** True for a timeline semaphore, false for a binary one. */
  readonly timeline: boolean;
  /** The exporter's `deviceUUID`. Only the opaque handle types have it, since only they depend on the device. */
  readonly deviceUUID?: string;
  /** The exporter's `driverUUID`, likewise. */
  readonly driverUUID?: string;
}

/** What `importSemaphore` and `send` take: an {@link ExportedSemaphore}, or any object of its shape. */
export interface ImportableSemaphore {
  /** Opens the semaphore's payload. */
  readonly handle: ExternalHandle<HandleType | SemaphoreHandleType>;
  /** Says what kind of semaphore it is. */
  readonly descriptor: SemaphoreDescriptor;
}

/** A semaphore's handle and its descriptor, as `export()` and `receive()` give them. It owns the handle. */
export class ExportedSemaphore implements ImportableSemaphore, Disposable {
  /** Opens the semaphore's payload. */
  readonly handle: ExternalHandle<HandleType | SemaphoreHandleType>;
  /** Says what kind of semaphore it is. */
  readonly descriptor: SemaphoreDescriptor;

  /** Takes over `handle`. */
  constructor(handle: ExternalHandle<HandleType | SemaphoreHandleType>, descriptor: SemaphoreDescriptor) {
    this.handle = checkHandle(handle, 'handle');
    this.descriptor = descriptor;
  }

  /** True once the handle is closed or released. */
  get disposed(): boolean {
    return this.handle.disposed;
  }

  /** Closes the handle. A semaphore that was imported from it stays valid. */
  dispose(): void {
    this.handle.dispose();
  }

  /** The same as `dispose()`. */
  [Symbol.dispose](): void {
    this.dispose();
  }
}

/** @internal The caller's own handle, still open after every getter has run, and a private copy of the descriptor. */
export function readImportableSemaphore(value: unknown, name: string): ImportableSemaphore {
  const given = object(value, name);
  const handle = checkHandle(given.handle, `${name}.handle`);
  const descriptor = readSemaphoreDescriptor(object(given.descriptor, `${name}.descriptor`));
  checkPair(handle, descriptor, name);
  return { handle, descriptor };
}

/** @internal Reads each member once and returns a copy, without the members that this release does not know. */
export function readSemaphoreDescriptor(value: unknown): SemaphoreDescriptor {
  const given = record(value, 'descriptor');
  const { kind, version } = given;
  if (kind !== 'semaphore') throw malformed('kind', kind, "'semaphore'");
  if (typeof version !== 'number') throw malformed('version', version, '1');
  if (version !== 1) {
    throw new VkmemError(
      'ERR_UNKNOWN_VERSION',
      `The semaphore's descriptor has version ${version}, but this release reads version 1; update vkmem`,
    );
  }
  const handleType = readHandleType(given.handleType);
  const timeline = flag(given.timeline, 'timeline');
  if (handleType === 'sync-fd' && timeline) throw invalid("timeline is true, but a 'sync-fd' is always binary");
  const descriptor = { version, kind, handleType, timeline } as const;
  if (!isOpaque(handleType)) return descriptor;
  return {
    ...descriptor,
    deviceUUID: uuid(given.deviceUUID, 'deviceUUID'),
    driverUUID: uuid(given.driverUUID, 'driverUUID'),
  };
}

function readHandleType(value: unknown): SemaphoreHandleType {
  const known = semaphoreHandleTypes.all.find((type) => type === value);
  if (known !== undefined) return known;
  throw malformed('handleType', value, "the name of a semaphore's handle type, such as 'opaque-fd'");
}
