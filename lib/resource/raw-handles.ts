import type { Resource } from '../memory/context.js';

/** The `VkBuffer` and `VkImage` handles that callers have read, and so may pass back in a chain. */
export class RawHandles {
  readonly #resources = new Map<bigint, Resource>();
  readonly #handles = new Map<Resource, bigint>();

  /** The resource's raw handle, which {@link resourceOf} recognises from now on. */
  rawHandle(resource: Resource): bigint {
    resource.checkLive();
    const handle = this.#handles.get(resource) ?? resource.device.native.resourceHandle(resource.id);
    this.#handles.set(resource, handle);
    this.#resources.set(handle, resource);
    return handle;
  }

  /** Undefined if nobody has read it. */
  knownHandle(resource: Resource): bigint | undefined {
    return this.#handles.size === 0 ? undefined : this.#handles.get(resource);
  }

  resourceOf(handle: bigint): Resource | undefined {
    return this.#resources.get(handle);
  }

  forgetRawHandle(resource: Resource): void {
    const handle = this.knownHandle(resource);
    if (handle === undefined) return;
    this.#handles.delete(resource);
    this.#resources.delete(handle);
  }

  clear(): void {
    this.#handles.clear();
    this.#resources.clear();
  }
}
