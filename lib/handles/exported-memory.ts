import { array, object, wrongType } from '../base/arguments.js';
import { disposedError, VkmemError } from '../base/errors.js';
import { handleCountOf, type MemoryDescriptor } from './descriptor.js';
import { ExternalHandle } from './external-handle.js';
import type { AnyHandleType } from './handle-types.js';
import { readDescriptor } from './read-descriptor.js';

/** What imports and `send` take: an {@link ExportedMemory}, or any object of its shape. */
export interface Importable {
  /** Opens the whole block of memory. */
  readonly handle: ExternalHandle;
  /** Says what the block is, and which part of it is meant. */
  readonly descriptor: MemoryDescriptor;
  /** If an image has its planes in several dma-bufs, those after the first. */
  readonly otherHandles?: readonly ExternalHandle[];
}

/** A handle and its descriptor, as `export()` and `receive()` give them. It owns the handle. */
export class ExportedMemory implements Importable, Disposable {
  /** Opens the whole block of memory. */
  readonly handle: ExternalHandle;
  /** Says what the block is, and which part of it is meant. */
  readonly descriptor: MemoryDescriptor;
  /** If an image has its planes in several dma-bufs, those after the first. */
  declare readonly otherHandles?: readonly ExternalHandle[];

  /** Takes over `handle` and `otherHandles`. */
  constructor(handle: ExternalHandle, descriptor: MemoryDescriptor, otherHandles?: readonly ExternalHandle[]) {
    this.handle = checkHandle(handle, 'handle');
    this.descriptor = descriptor;
    if (otherHandles !== undefined) this.otherHandles = checkHandles(otherHandles, 'otherHandles');
  }

  /** True once the handle is closed or released. */
  get disposed(): boolean {
    return this.handle.disposed;
  }

  /** Closes its handles. Memory that was imported from them stays valid. */
  dispose(): void {
    this.handle.dispose();
    for (const other of this.otherHandles ?? []) other.dispose();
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

function checkHandles(handles: unknown, name: string): ExternalHandle[] {
  return Array.from(array(handles, name), (handle, i) => checkHandle(handle, `${name}[${i}]`));
}

/** @internal Takes over `handle`, and duplicates the others. If it throws, `handle` is closed. */
export function withDuplicates(
  handle: ExternalHandle,
  descriptor: MemoryDescriptor,
  others: readonly ExternalHandle[] | undefined,
): ExportedMemory {
  if (others === undefined || others.length === 0) return new ExportedMemory(handle, descriptor);
  const duplicates: ExternalHandle[] = [];
  try {
    for (const other of others) duplicates.push(other.duplicate());
  } catch (error) {
    for (const each of [handle, ...duplicates]) each.dispose();
    throw error;
  }
  return new ExportedMemory(handle, descriptor, duplicates);
}

/** @internal The caller's own handles, still open after every getter has run, and a private copy of the descriptor. */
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
  const count = handleCountOf(descriptor);
  const otherHandles = count === 1 ? undefined : checkHandles(given.otherHandles, `${name}.otherHandles`);
  if (otherHandles !== undefined && otherHandles.length !== count - 1) {
    throw new VkmemError(
      'ERR_IMPORT_MISMATCH',
      `The descriptor has planes in ${count} dma-bufs, but ${name} has ${1 + otherHandles.length}; pass it on whole`,
    );
  }
  checkPair(handle, descriptor, name);
  for (const other of otherHandles ?? []) checkPair(other, descriptor, name);
  return { handle, descriptor, otherHandles };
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
