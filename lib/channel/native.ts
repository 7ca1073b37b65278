import { addonPart } from '../handles/addon.js';

/** The status of a call that has to be tried again later: `kWouldBlock` of native/transport.h. */
export const WOULD_BLOCK = -0x40000000;

/** The least that `read` must be given room for. */
export const READ_SIZE = 64 * 1024;

/** The id of a listener or a connection. From the call that opens it, a negative status instead. */
export type Endpoint = number;

/**
 * native/transport.h has the contract. A negative result is a status for `systemError`. Received handles are in the
 * addon's handle table.
 */
interface NativeChannel {
  listen(path: string, allowOtherUsers: boolean, onReady: () => void): Endpoint;
  connect(path: string, allowOtherUsers: boolean, onReady: () => void): Endpoint;
  accept(listener: Endpoint, onReady: () => void): Endpoint;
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
