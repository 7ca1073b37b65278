import { addonPart } from '../handles/addon.js';

/** The status of a call that has to be tried again later: `kWouldBlock` of native/transport.h. */
export const WOULD_BLOCK = -0x40000000;

/** The least that `read` must be given room for. */
export const READ_SIZE = 64 * 1024;

/** A listener or a connection. */
export interface Endpoint {
  readonly opaque: 'Endpoint';
}

/**
 * native/transport.h has the contract. A negative result is a status for `systemError`. Received handles are in the
 * addon's handle table.
 */
interface NativeChannel {
  create(): Endpoint;
  listen(endpoint: Endpoint, path: string, allowOtherUsers: boolean, onReady: () => void): number;
  connect(endpoint: Endpoint, path: string, allowOtherUsers: boolean, onReady: () => void): number;
  acceptFrom(endpoint: Endpoint, listener: Endpoint, onReady: () => void): number;
  peer(endpoint: Endpoint): { pid: number; uid: number | null };
  /** To be called again after each `onReady`. Does nothing once closed. */
  watch(endpoint: Endpoint, read: boolean, write: boolean, keepAlive: boolean): void;
  read(endpoint: Endpoint, bytes: Buffer, fds: number[]): number;
  write(endpoint: Endpoint, bytes: Buffer, size: number, fds?: readonly number[]): number;
  fetch(endpoint: Endpoint, peersValue: number): number;
  close(endpoint: Endpoint): void;
  currentUser(): string;
}

let native: NativeChannel | undefined;

export function nativeChannel(): NativeChannel {
  return (native ??= addonPart('channel') as NativeChannel);
}
