import type { LogicalDevice } from '../driver/logical-device.js';

const NEEDED_EXTENSIONS = /^VK_KHR_(external_semaphore_|portability_subset)/;

/**
 * Further `VkDevice`s on the same physical device, whose queues wait for binary semaphores that another process
 * signals. Only a queue can wait for those, and it does nothing else until the signal comes, which may be never. A
 * second queue of the device itself would do, but SwiftShader has none and an adopted device offers none.
 */
export class ProxyDevices {
  readonly #device: LogicalDevice;
  readonly #all = new Set<number>();
  readonly #idle: number[] = [];

  constructor(device: LogicalDevice) {
    this.#device = device;
  }

  /** The addon's id of a device that no other wait is using. */
  acquire(): number {
    return this.#idle.pop() ?? this.#create();
  }

  /** Keeps it for the next wait, because making a device takes a driver many milliseconds. */
  release(id: number): void {
    this.#idle.push(id);
  }

  destroy(id: number): void {
    this.#all.delete(id);
    this.#device.native.closeDevice(id);
  }

  /** The addon keeps a device whose queue is waiting until that wait has ended. */
  close(): void {
    for (const id of this.#all) this.destroy(id);
  }

  #create(): number {
    const { native, instance, physical, handles, profile } = this.#device;
    const extensions = profile.extensions.filter((name) => NEEDED_EXTENSIONS.test(name));
    const id = native.createDevice(instance, [physical], handles.queueFamilyIndex, extensions, []);
    this.#all.add(id);
    return id;
  }
}
