import { integer, uint32 } from '../base/arguments.js';
import { disposedError, VkmemError } from '../base/errors.js';
import { handleTypes, type HandleType } from '../vk/generated/enums.js';
import { isKmt, PLATFORM_HANDLE_TYPES } from './handle-types.js';
import { HANDLE_NOUN, nativeHandles, systemError, WINDOWS } from './native.js';

const DISPOSED = -1;

/**
 * An fd or Win32 handle that this object owns. It stays open until `dispose()` or the end of its process or worker;
 * the garbage collector does not close it. A KMT handle holds no reference, and is neither duplicated nor closed.
 */
export class ExternalHandle implements Disposable {
  readonly #type: HandleType;
  #value: number;

  private constructor(type: HandleType, value: number) {
    this.#type = type;
    this.#value = value;
  }

  /**
   * Takes over an open handle, which the caller must not close any more, and makes it close-on-exec.
   * In a worker use {@link copy} for an fd from `node:fs`, because Node closes those itself when the worker ends.
   */
  static adopt(type: HandleType, value: number): ExternalHandle {
    const raw = checkRaw(type, value);
    if (isKmt(type)) return new ExternalHandle(type, raw);
    if (nativeHandles().owns(raw)) {
      throw new VkmemError(
        'ERR_INVALID_HANDLE',
        `Cannot adopt ${HANDLE_NOUN} ${raw}: it has an owner already; use ExternalHandle.copy(), or release() it first`,
      );
    }
    const status = nativeHandles().adopt(raw);
    if (status < 0) throw systemError(status, `adopt ${HANDLE_NOUN} ${raw}`);
    return new ExternalHandle(type, raw);
  }

  /** Duplicates an open handle, which stays the caller's. */
  static copy(type: HandleType, value: number): ExternalHandle {
    return ExternalHandle.#duplicate(type, checkRaw(type, value));
  }

  /** @internal Wraps a value that the addon has put in its handle table, or a KMT value. */
  static own(type: HandleType, value: number): ExternalHandle {
    return new ExternalHandle(type, value);
  }

  /** @internal Unlike `instanceof`, a proxy or a borrowed prototype does not pass. */
  static is(value: unknown): value is ExternalHandle {
    return typeof value === 'object' && value !== null && #value in value;
  }

  static #duplicate(type: HandleType, value: number): ExternalHandle {
    const duplicate = isKmt(type) ? value : nativeHandles().duplicate(value);
    if (duplicate < 0) throw systemError(duplicate, `duplicate ${HANDLE_NOUN} ${value}`);
    return new ExternalHandle(type, duplicate);
  }

  /** The Vulkan handle type. */
  get type(): HandleType {
    return this.#type;
  }

  /** The fd or the handle's number. It stays this object's, so do not close it. Throws once disposed. */
  get value(): number {
    if (this.#value === DISPOSED) throw disposedError('ExternalHandle');
    return this.#value;
  }

  /** True after `dispose()` or `release()`. */
  get disposed(): boolean {
    return this.#value === DISPOSED;
  }

  /** Another handle of the same memory, which closes independently. */
  duplicate(): ExternalHandle {
    return ExternalHandle.#duplicate(this.#type, this.value);
  }

  /** Windows only: opens the handle in another process. The result means something only there, and is its to close. */
  duplicateInto(pid: number): number {
    const target = uint32(pid, 'pid', 1);
    const value = this.value;
    const duplicate = isKmt(this.#type) ? value : nativeHandles().duplicateInto(value, target);
    if (duplicate >= 0) return duplicate;
    throw systemError(duplicate, `duplicate ${HANDLE_NOUN} ${value} into process ${target}`, {
      ERR_UNSUPPORTED: 'only Windows can; send it over a channel, or let a child process inherit it',
      ERR_NO_PROCESS: 'no running process has that id',
      ERR_ACCESS_DENIED: 'that process does not grant PROCESS_DUP_HANDLE; run both as the same user, equally elevated',
    });
  }

  /** Gives up ownership and returns the value, which is now the caller's to close. */
  release(): number {
    const value = this.value;
    this.#value = DISPOSED;
    if (!isKmt(this.#type)) nativeHandles().release(value);
    return value;
  }

  /** Closes the handle. Does nothing the second time. */
  dispose(): void {
    const value = this.#value;
    if (value === DISPOSED) return;
    this.#value = DISPOSED;
    if (!isKmt(this.#type)) nativeHandles().close(value);
  }

  /** The same as `dispose()`. */
  [Symbol.dispose](): void {
    this.dispose();
  }

  /** @internal */
  [Symbol.for('nodejs.util.inspect.custom')](): string {
    return `ExternalHandle <${this.#type} ${this.disposed ? 'disposed' : this.#value}>`;
  }
}

function checkRaw(type: HandleType, value: unknown): number {
  handleTypes.parse(type, 'type');
  if (!PLATFORM_HANDLE_TYPES.includes(type)) {
    throw new VkmemError(
      'ERR_UNSUPPORTED',
      `An ExternalHandle cannot hold '${type}' on ${process.platform}; use one of ${PLATFORM_HANDLE_TYPES.join(', ')}`,
    );
  }
  return isKmt(type) ? uint32(value, 'value', 1) : integer(value, 'value', WINDOWS ? 1 : 0, 0x7fffffff);
}
