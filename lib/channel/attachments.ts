import { array, object } from '../base/arguments.js';
import { ExportedMemory, readImportable, type Importable } from '../handles/exported-memory.js';
import { ExternalHandle } from '../handles/external-handle.js';
import { isKmt, PLATFORM_HANDLE_TYPES } from '../handles/handle-types.js';
import { nativeHandles, systemError, WINDOWS } from '../handles/native.js';
import { protocolError, type Frame } from './decoder.js';
import { nativeChannel, type Endpoint } from './native.js';
import { checkLimit, MAX_ATTACHMENTS } from './wire.js';

/**
 * What `send` can attach: a buffer, an image or memory, whose `export()` it calls and whose result it disposes; or a
 * handle with its descriptor, which stays the caller's.
 */
export type Attachment = { export(): Importable } | Importable;

/** @internal */
export function disposeAll(attachments: readonly ExportedMemory[]): void {
  for (const attachment of attachments) attachment.dispose();
}

/** @internal Copies that no other code can reach, and so close while they wait to be sent. All of them, or none. */
export function copyAttachments(given: unknown): ExportedMemory[] {
  const list = array(given, 'attachments');
  const count = list.length;
  checkLimit(count, MAX_ATTACHMENTS, 'attachments');
  const copies: ExportedMemory[] = [];
  try {
    for (let i = 0; i < count; i++) copies.push(copyAttachment(list[i], `attachments[${i}]`));
  } catch (error) {
    disposeAll(copies);
    throw error;
  }
  return copies;
}

function copyAttachment(attachment: unknown, name: string): ExportedMemory {
  const method = object(attachment, name).export;
  if (typeof method !== 'function') return copy(attachment, name);
  const exported = object(method.call(attachment), `${name}.export()`);
  const handle = exported.handle;
  try {
    return copy({ handle, descriptor: exported.descriptor }, `${name}.export()`);
  } finally {
    if (ExternalHandle.is(handle)) handle.dispose();
  }
}

function copy(importable: unknown, name: string): ExportedMemory {
  const { handle, descriptor } = readImportable(importable, name);
  return new ExportedMemory(handle.duplicate(), descriptor);
}

/** @internal Pairs a frame's handles with their descriptors. If it throws, none of them stays open. */
export function receiveAttachments({ descriptors, handles }: Frame, endpoint: Endpoint): ExportedMemory[] {
  const received: ExportedMemory[] = [];
  try {
    descriptors.forEach((descriptor, i) => {
      const type = descriptor.handleType;
      if (!PLATFORM_HANDLE_TYPES.includes(type))
        throw protocolError(`a handle of type '${type}' on ${process.platform}`);
      const value = WINDOWS && !isKmt(type) ? fetch(endpoint, handles[i]!) : handles[i]!;
      received.push(new ExportedMemory(ExternalHandle.own(type, value), descriptor));
    });
  } catch (error) {
    disposeAll(received);
    if (!WINDOWS) closeAll(handles.slice(received.length));
    throw error;
  }
  return received;
}

/** @internal */
export function closeAll(fds: readonly number[]): void {
  for (const fd of fds) nativeHandles().close(fd);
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
