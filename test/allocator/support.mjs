import { onTestFinished } from 'vitest';
import { Allocator, openDevice } from 'vkmem';
import { TestDriver } from '../support/test-driver.mjs';

export const KIB = 2 ** 10;
export const MIB = 2 ** 20;
export const GIB = 2 ** 30;

export const storage = (size, options) => ({ size, usage: ['storage-buffer'], ...options });
export const texture = (width, options) => ({
  format: 'r8g8b8a8-unorm',
  extent: { width, height: width },
  usage: ['sampled'],
  ...options,
});

export { pattern } from '../support/pattern.mjs';

/** An allocator on a scripted device, which lasts as long as the test. */
export function onTestDriver(script, { withinBudget, ...options } = {}) {
  const driver = new TestDriver(script);
  const device = openDevice({ library: driver.library, ...options });
  onTestFinished(() => device.dispose());
  return { driver, device, allocator: new Allocator(device, { withinBudget }) };
}

/** A device with one heap, and one memory type that the host can map. */
export const oneHeap = (heap, script) => ({
  heaps: [{ flags: ['device-local'], ...heap }],
  types: [{ heapIndex: 0, propertyFlags: ['device-local', 'host-visible', 'host-coherent'] }],
  ...script,
});

export { errorOf } from '../support/errors.mjs';

/** The structure of that name in the chain that the test driver got last. */
export const lastLink = (driver, name) => driver.allocations.at(-1).pNext.find(({ sType }) => sType === name);
