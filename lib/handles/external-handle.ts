import { integer, uint32 } from '../base/arguments.js';
import { disposedError, VkmemError } from '../base/errors.js';
import { handleTypes, semaphoreHandleTypes, type HandleType, type SemaphoreHandleType } from '../vk/generated/enums.js';
import {
  isKmt,
  isUnowned,
  PLATFORM_HANDLE_TYPES,
  PLATFORM_SEMAPHORE_TYPES,
  SIGNALED_SYNC_FD,
  type AnyHandleType,
} from './handle-types.js';
import { HANDLE_NOUN, nativeHandles, systemError, WINDOWS } from './native.js';

const DISPOSED = -2;
const PLATFORM_TYPES = [...new Set([...PLATFORM_HANDLE_TYPES, ...PLATFORM_SEMAPHORE_TYPES])];
/** A symbol is the one kind of member that JSON passes over and `postMessage` refuses, quoting its description. */
const NOT_CLONEABLE = Symbol('An ExternalHandle: post handle.release(), and adopt the number in the other thread');

/**
 * An fd or Win32 handle that this object owns. It stays open until `dispose()` or the end of its process or worker;
 * the garbage collector does not close it. A KMT handle and a 'sync-fd' of -1, which means "signalled", hold no
 * reference, and are neither duplicated nor closed.
 */
export class ExternalHandle<Type extends HandleType | SemaphoreHandleType = HandleType> implements Disposable {
  /** @internal Without it, a clone would be an empty object. */
  readonly clone = NOT_CLONEABLE;
  readonly #type: Type;
  #value: number;

  private constructor(type: Type, value: number) {
    this.#type = type;
    this.#value = value;
  }

  /**
   * Takes over an open handle, which the caller must not close any more, and makes it close-on-exec.
   * In a worker use {@link copy} for an fd from `node:fs`, because Node closes those itself when the worker ends.
   */
  static adopt(type: HandleType, value: number): ExternalHandle;
  /** The same for the handle of a semaphore. */
  static adopt(type: SemaphoreHandleType, value: number): ExternalHandle<SemaphoreHandleType>;
  /** Repeats the first form, because `Parameters`, `ReturnType` and `bind` see only the last. */
  static adopt(type: HandleType, value: number): ExternalHandle;
  static adopt(type: AnyHandleType, value: number): ExternalHandle<AnyHandleType> {
    const raw = checkRaw(type, value);
    if (isUnowned(type, raw)) return new ExternalHandle(type, raw);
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
  static copy(type: HandleType, value: number): ExternalHandle;
  /** The same for the handle of a semaphore. */
  static copy(type: SemaphoreHandleType, value: number): ExternalHandle<SemaphoreHandleType>;
  /** Repeats the first form, because `Parameters`, `ReturnType` and `bind` see only the last. */
  static copy(type: HandleType, value: number): ExternalHandle;
  static copy(type: AnyHandleType, value: number): ExternalHandle<AnyHandleType> {
    return ExternalHandle.#duplicate(type, checkRaw(type, value));
  }

  /** @internal Wraps a value that the addon has put in its handle table, or one that holds no reference. */
  static own<Type extends AnyHandleType>(type: Type, value: number): ExternalHandle<Type> {
    return new ExternalHandle(type, value);
  }

  /** @internal Unlike `instanceof`, a proxy or a borrowed prototype does not pass. */
  static is(value: unknown): value is ExternalHandle {
    return typeof value === 'object' && value !== null && #value in value;
  }

  static #duplicate<Type extends AnyHandleType>(type: Type, value: number): ExternalHandle<Type> {
    if (isUnowned(type, value)) return new ExternalHandle(type, value);
    const duplicate = nativeHandles().duplicate(value);
    if (duplicate < 0) throw systemError(duplicate, `duplicate ${HANDLE_NOUN} ${value}`);
    return new ExternalHandle(type, duplicate);
  }

  /** The Vulkan handle type. */
  get type(): Type {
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

  /** Another handle of the same payload, which closes independently. */
  duplicate(): ExternalHandle<Type> {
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
    if (!isUnowned(this.#type, value)) nativeHandles().release(value);
    return value;
  }

  /** Closes the handle. Does nothing the second time. */
  dispose(): void {
    const value = this.#value;
    if (value === DISPOSED) return;
    this.#value = DISPOSED;
    if (!isUnowned(this.#type, value)) nativeHandles().close(value);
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

function checkRaw(type: AnyHandleType, value: unknown): number {
  if (!PLATFORM_TYPES.includes(type)) {
    if (!semaphoreHandleTypes.all.includes(type as SemaphoreHandleType)) handleTypes.parse(type, 'type');
    throw new VkmemError(
      'ERR_UNSUPPORTED',
      `An ExternalHandle cannot hold '${type}' on ${process.platform}; use one of ${PLATFORM_TYPES.join(', ')}`,
    );
  }
  if (isKmt(type)) return uint32(value, 'value', 1);
  return integer(value, 'value', type === 'sync-fd' ? SIGNALED_SYNC_FD : WINDOWS ? 1 : 0, 0x7fffffff);
}
