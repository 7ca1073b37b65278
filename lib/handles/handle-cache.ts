import type { HandleType } from '../vk/generated/enums.js';
import { ExternalHandle } from './external-handle.js';
import type { AnyHandleType } from './handle-types.js';

/**
 * The exported handles of one memory or semaphore. Vulkan allows one export of each NT handle type, and
 * on every platform a duplicate is cheaper than a call into the driver.
 */
export class HandleCache<Type extends AnyHandleType = HandleType> {
  readonly #fetch: (type: Type) => number;
  /** Nearly always one, so a search beats a Map. */
  readonly #handles: ExternalHandle<Type>[] = [];

  /** `fetch` asks the driver and gives a value from `HandleTable::AddFromDriver`, or a KMT value; or it throws. */
  constructor(fetch: (type: Type) => number) {
    this.#fetch = fetch;
  }

  has(type: unknown): type is Type {
    return this.find(type) !== undefined;
  }

  /** A handle that belongs to the caller. */
  duplicate(type: Type): ExternalHandle<Type> {
    const known = this.find(type);
    if (known !== undefined) return known.duplicate();
    const fetched = ExternalHandle.own(type, this.#fetch(type));
    // Kept before duplicating, which can fail: the driver must not be asked again.
    this.#handles.push(fetched);
    return fetched.duplicate();
  }

  /** Closes the cached handles. Duplicates stay open. */
  dispose(): void {
    while (this.#handles.length > 0) this.#handles.pop()!.dispose();
  }

  /** The cached handle itself, if the driver has been asked for it. */
  find(type: unknown): ExternalHandle<Type> | undefined {
    const handles = this.#handles;
    for (let i = 0; i < handles.length; i++) if (handles[i]!.type === type) return handles[i];
    return undefined;
  }
}
