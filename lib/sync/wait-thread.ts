import type { LogicalDevice } from '../driver/logical-device.js';

/** A thread of the addon that waits for one semaphore: native/vulkan/semaphore_wait.h. */
export class WaitThread {
  readonly #device: LogicalDevice;
  readonly #id: number;
  #stopped = false;

  /** `onEnd` gets the `VkResult`, or undefined after {@link stop}. It is not called if the device closes first. */
  constructor(device: LogicalDevice, start: (ended: () => void) => number, onEnd: (result?: number) => void) {
    this.#device = device;
    this.#id = start(() => {
      if (device.disposed) return;
      const result = device.native.joinWait(this.#id);
      onEnd(this.#stopped ? undefined : result);
    });
  }

  /** Whether it holds the process open. */
  keepAlive(keep: boolean): void {
    this.#device.native.keepWaitAlive(this.#id, keep);
  }

  stop(): void {
    this.#stopped = true;
    this.keepAlive(false);
    this.#device.native.stopWait(this.#id);
  }
}
