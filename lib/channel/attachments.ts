import { array, object, typeError } from '../base/arguments.js';
import { handleCountOf } from '../handles/descriptor.js';
import {
  checkHandle,
  ExportedMemory,
  readImportable,
  withDuplicates,
  type Importable,
} from '../handles/exported-memory.js';
import { ExportedSemaphore, readImportableSemaphore, type ImportableSemaphore } from '../handles/exported-semaphore.js';
import { ExternalHandle } from '../handles/external-handle.js';
import {
  isKmt,
  PLATFORM_HANDLE_TYPES,
  PLATFORM_SEMAPHORE_TYPES,
  SIGNALED_SYNC_FD,
  type AnyHandleType,
} from '../handles/handle-types.js';
import { closeAll, systemError, WINDOWS } from '../handles/native.js';
import { protocolError, type Frame } from './decoder.js';
import { nativeChannel, type Endpoint } from './native.js';
import { checkLimit, MAX_ATTACHMENTS, type WireDescriptor } from './wire.js';

/**
 * What `send` can attach: a buffer, an image or memory, whose `export()` it calls and whose result it disposes; or a
 * handle with its descriptor, which stays the caller's.
 */
export type Attachment = { export(): Importable } | Importable;

/** The same for a semaphore. */
export type SemaphoreAttachment = { export(): ImportableSemaphore } | ImportableSemaphore;

/** @internal */
export type Exported = ExportedMemory | ExportedSemaphore;

/** @internal */
export function disposeAll(attachments: readonly Exported[]): void {
  for (const attachment of attachments) attachment.dispose();
}

/** @internal Copies that no other code can reach, and so close while they wait to be sent. All of them, or none. */
export function copyAttachments(given: unknown): Exported[] {
  const list = array(given, 'attachments');
  const count = list.length;
  checkLimit(count, MAX_ATTACHMENTS, 'attachments');
  const copies: Exported[] = [];
  try {
    for (let i = 0; i < count; i++) copies.push(copyAttachment(list[i], `attachments[${i}]`));
    checkLimit(valuesOf(copies).length, MAX_ATTACHMENTS, 'handles');
  } catch (error) {
    disposeAll(copies);
    throw error;
  }
  return copies;
}

function copyAttachment(attachment: unknown, name: string): Exported {
  const given = object(attachment, name);
  const method = given.export;
  if (typeof method !== 'function' && 'planes' in given && !('handle' in given))
    throw typeError(`${name} is the planes of a dma-buf; attach the image that they came from, or importDmaBuf() them`);
  if (typeof method !== 'function') return copy(given.handle, given.descriptor, given.otherHandles, name);
  const exported = object(method.call(attachment), `${name}.export()`);
  const { handle, otherHandles } = exported;
  try {
    return copy(handle, exported.descriptor, otherHandles, `${name}.export()`);
  } finally {
    for (const each of [handle, otherHandles].flat()) if (ExternalHandle.is(each)) each.dispose();
  }
}

function copy(handle: unknown, descriptor: unknown, otherHandles: unknown, name: string): Exported {
  checkHandle(handle, `${name}.handle`);
  if (object(descriptor, `${name}.descriptor`).kind === 'semaphore') {
    const semaphore = readImportableSemaphore({ handle, descriptor }, name);
    return new ExportedSemaphore(semaphore.handle.duplicate(), semaphore.descriptor);
  }
  const memory = readImportable({ handle, descriptor, otherHandles }, name);
  return withDuplicates(memory.handle.duplicate(), memory.descriptor, memory.otherHandles);
}

/** @internal */
export function descriptorsOf(attachments: readonly Exported[]): WireDescriptor[] {
  return attachments.map(({ handle, descriptor }) =>
    handle.value === SIGNALED_SYNC_FD ? { ...descriptor, signaled: true } : descriptor,
  );
}

/** @internal The handles that travel with {@link descriptorsOf}. */
export function valuesOf(attachments: readonly Exported[]): number[] {
  const values: number[] = [];
  for (const each of attachments) {
    if (each.handle.value !== SIGNALED_SYNC_FD) values.push(each.handle.value);
    if ('otherHandles' in each) for (const other of each.otherHandles ?? []) values.push(other.value);
  }
  return values;
}

/** @internal Pairs a frame's handles with their descriptors. If it throws, none of them stays open. */
export function receiveAttachments(
  { descriptors, handles }: Frame,
  endpoint: Endpoint,
): { attachments: ExportedMemory[]; semaphores: ExportedSemaphore[] } {
  const attachments: ExportedMemory[] = [];
  const semaphores: ExportedSemaphore[] = [];
  let taken = 0;
  const take = <Type extends AnyHandleType>(type: Type, known: readonly Type[]) => {
    if (!known.includes(type)) throw protocolError(`a handle of type '${type}' on ${process.platform}`);
    const value = handles[taken++]!;
    return ExternalHandle.own(type, WINDOWS && !isKmt(type) ? fetch(endpoint, value) : value);
  };
  try {
    for (const entry of descriptors) {
      if ('kind' in entry) {
        const { signaled, ...descriptor } = entry;
        const type = descriptor.handleType;
        const handle = signaled ? ExternalHandle.own(type, SIGNALED_SYNC_FD) : take(type, PLATFORM_SEMAPHORE_TYPES);
        semaphores.push(new ExportedSemaphore(handle, descriptor));
      } else {
        const next = () => take(entry.handleType, PLATFORM_HANDLE_TYPES);
        const others = handleCountOf(entry) - 1;
        attachments.push(
          new ExportedMemory(next(), entry, others > 0 ? Array.from({ length: others }, next) : undefined),
        );
      }
    }
  } catch (error) {
    disposeAll([...attachments, ...semaphores]);
    if (!WINDOWS) closeAll(handles.slice(taken));
    throw error;
  }
  return { attachments, semaphores };
}

function fetch(endpoint: Endpoint, peersValue: number): number {
  const value = nativeChannel().fetch(endpoint, peersValue);
  if (value >= 0) return value;
  throw systemError(value, `copy handle ${peersValue} out of the peer's process`, {
    ERR_INVALID_HANDLE: 'the peer must keep it open until it has the receipt',
    ERR_CHANNEL_CLOSED: 'the peer left before its send had finished',
    ERR_ACCESS_DENIED:
      'the receiver needs PROCESS_DUP_HANDLE on the sender; run both as the same user, equally elevated',
  });
}
