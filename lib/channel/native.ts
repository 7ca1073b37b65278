import { addonPart } from '../handles/addon.js';

/** The status of a call that has to be tried again later: `kWouldBlock` of native/transport.h. */
export const WOULD_BLOCK = -0x40000000;

/** The least that `read` must be given room for. */
export const READ_SIZE = 64 * 1024;

/**
 * A listener or a connection; native/transport.h has the contract. A negative result is a status for `systemError`.
 * Received handles are in the addon's handle table.
 */
export interface Endpoint {
  listen(path: string, allowOtherUsers: boolean, onReady: () => void): number;
  connect(path: string, allowOtherUsers: boolean, onReady: () => void): number;
  acceptFrom(listener: Endpoint, onReady: () => void): number;
  peer(): { pid: number; uid: number | null };
  /** To be called again after each `onReady`. Does nothing once closed. */
  watch(read: boolean, write: boolean, keepAlive: boolean): void;
  read(bytes: Uint8Array, fds: number[]): number;
  write(bytes: Uint8Array, fds: readonly number[] | undefined): number;
  fetch(peersValue: number): number;
  close(): void;
}

interface NativeChannel {
  readonly Endpoint: new () => Endpoint;
  currentUser(): string;
}

export function nativeChannel(): NativeChannel {
  return addonPart('channel') as NativeChannel;
}
