import { VkmemError } from '../base/errors.js';
import type { ExternalHandle } from './external-handle.js';
import { isKmt, type AnyHandleType } from './handle-types.js';
import { HANDLE_NOUN, nativeHandles, systemError } from './native.js';

export interface Payload {
  /** In bytes, if the system can tell. A driver's own header may make it larger than the allocation. */
  readonly size: number | undefined;
  /**
   * Equal for every handle of one payload. Different payloads can share it too (all of NVIDIA's do, and all NT
   * handles), so it can disprove a `memoryId` but not replace it.
   */
  readonly identity: string;
}

const facts = new BigInt64Array(3);

/** Looks at a handle before a driver does, which may block reading a pipe, or crash past the end of a short file. */
export function inspectPayload(handle: Pick<ExternalHandle, 'type' | 'value'>): Payload {
  const { type, value } = handle;
  if (isKmt(type)) return { size: undefined, identity: `kmt:${value}` };
  const result = nativeHandles().inspect(value, facts);
  if (typeof result === 'string') {
    throw new VkmemError(
      'ERR_INVALID_HANDLE',
      `Cannot import ${HANDLE_NOUN} ${value} as '${type}': it is ${result}, not memory; pass one that a driver exported`,
    );
  }
  if (result < 0) throw systemError(result, `import ${HANDLE_NOUN} ${value}`);
  const size = Number(facts[0]);
  return { size: size < 0 ? undefined : size, identity: `${facts[1]!}:${facts[2]!}` };
}

/** The same for the opaque handle of a semaphore, which SwiftShader maps without a look at its size. */
export function checkSemaphoreHandle({ type, value }: ExternalHandle<AnyHandleType>): void {
  if (isKmt(type)) return;
  const result = nativeHandles().inspect(value, facts);
  if (typeof result === 'number' && result < 0) throw systemError(result, `import ${HANDLE_NOUN} ${value}`);
  const found = typeof result === 'string' ? result : facts[0] === 0n ? 'an empty file' : undefined;
  if (found === undefined || found === 'a semaphore') return;
  throw new VkmemError(
    'ERR_INVALID_HANDLE',
    `Cannot import the ${HANDLE_NOUN} as a semaphore's '${type}': it is ${found}; pass one that a driver exported as that`,
  );
}
