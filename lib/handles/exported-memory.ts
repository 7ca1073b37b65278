import { object, wrongType } from '../base/arguments.js';
import { disposedError, VkmemError } from '../base/errors.js';
import type { MemoryDescriptor } from './descriptor.js';
import { ExternalHandle } from './external-handle.js';
import type { AnyHandleType } from './handle-types.js';
import { readDescriptor } from './read-descriptor.js';

/** What imports and `send` take: an {@link ExportedMemory}, or any object of its shape. */
export interface Importable {
  /** Opens the whole block of memory. */
  readonly handle: ExternalHandle;
  /** Says what the block is, and which part of it is meant. */
  readonly descriptor: MemoryDescriptor;
}

/** A handle and its descriptor, as `export()` and `receive()` give them. It owns the handle. */
export class ExportedMemory implements Importable, Disposable {
  /** Opens the whole block of memory. */
  readonly handle: ExternalHandle;
  /** Says what the block is, and which part of it is meant. */
  readonly descriptor: MemoryDescriptor;

  /** Takes over `handle`. */
  constructor(handle: ExternalHandle, descriptor: MemoryDescriptor) {
    this.handle = checkHandle(handle, 'handle');
    this.descriptor = descriptor;
  }

  /** True once the handle is closed or released. */
  get disposed(): boolean {
    return this.handle.disposed;
  }

  /** Closes the handle. Memory that was imported from it stays valid. */
  dispose(): void {
    this.handle.dispose();
  }

  /** The same as `dispose()`. */
  [Symbol.dispose](): void {
    this.dispose();
  }
}

/** @internal */
export function checkHandle(handle: unknown, name: string): ExternalHandle {
  if (ExternalHandle.is(handle)) return handle;
  throw wrongType('an ExternalHandle (ExternalHandle.copy() makes one from a number)', name, handle);
}

/** @internal The caller's own handle, still open after every getter has run, and a private copy of the descriptor. */
export function readImportable(value: unknown, name: string): Importable {
  const given = object(value, name);
  const handle = checkHandle(given.handle, `${name}.handle`);
  const described = object(given.descriptor, `${name}.descriptor`);
  if (described.kind === 'semaphore') {
    throw new VkmemError(
      'ERR_IMPORT_MISMATCH',
      'The descriptor is of a semaphore, not of memory; use importSemaphore()',
    );
  }
  const descriptor = readDescriptor(described);
  checkPair(handle, descriptor, name);
  return { handle, descriptor };
}

/** @internal Throws unless the handle is open and is of the type that its descriptor names. */
export function checkPair(
  handle: ExternalHandle<AnyHandleType>,
  descriptor: { handleType: AnyHandleType },
  name: string,
): void {
  if (handle.disposed) throw disposedError('ExternalHandle');
  if (handle.type !== descriptor.handleType) {
    throw new VkmemError(
      'ERR_IMPORT_MISMATCH',
      `${name}.handle is '${handle.type}', but its descriptor's handleType is '${descriptor.handleType}'; ` +
        'pass the handle that was exported with this descriptor',
    );
  }
}
