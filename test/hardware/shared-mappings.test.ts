// Some drivers keep one mapping for all imports of one memory. A mapping that is lost ends the process.
import fc from 'fast-check';
import { expect, it } from 'vitest';
import { Allocator } from '../../lib/index.js';
import { COPYABLE, expectBytes, needs, onLinux, pattern, real, scripted } from '../support/helpers.js';
import { countMappings } from '../support/resources.mjs';

const SIZE = 4096;
const STEPS = fc.array(
  fc.tuple(fc.constantFrom('import', 'import apart', 'read', 'map', 'unmap', 'dispose'), fc.nat()),
  { minLength: 4, maxLength: 20 },
);

/** Plays the steps on a buffer and its imports, and after each looks through every mapping that should be there. */
async function play(device, steps) {
  using allocator = new Allocator(device);
  const bytes = pattern(1, SIZE);
  const original = allocator.createBuffer({ size: SIZE, usage: COPYABLE, hostAccess: 'random', exportable: true });
  await original.write(bytes);
  using exported = original.export();
  const { handle, descriptor } = exported;
  const buffers = [original];
  const views = new Map();
  for (const [index, [step, choice]] of steps.entries()) {
    const buffer = buffers[choice % buffers.length];
    if (step === 'import' || buffer === undefined) buffers.push(device.importBuffer(exported));
    // Another id gets past the import cache, and so gives one more VkDeviceMemory.
    else if (step === 'import apart') {
      const memoryId = String(index).padStart(32, '0');
      buffers.push(device.importBuffer({ handle, descriptor: { ...descriptor, memoryId } }));
    } else if (step === 'read') expectBytes(await buffer.read(), bytes);
    else if (step === 'map') views.set(buffer, buffer.map());
    else {
      views.delete(buffer);
      buffer[step]();
      if (buffer.disposed) buffers.splice(buffers.indexOf(buffer), 1);
    }
    for (const [mapped, view] of views) {
      mapped.invalidate();
      expectBytes(new Uint8Array(view), bytes);
    }
  }
  for (const buffer of buffers) {
    expectBytes(await buffer.read(), bytes);
    buffer.dispose();
  }
}

const playMany = (device) =>
  fc.assert(
    fc.asyncProperty(STEPS, (steps) => play(device, steps)),
    {
      seed: 1,
      numRuns: 40,
      examples: [
        [
          [
            ['import', 0],
            ['read', 1],
            ['dispose', 1],
            ['read', 0],
          ],
        ],
      ],
    },
  );

it('keeps every mapping through any order of imports and disposals, and leaves none behind', async () => {
  const device = real();
  needs(device, 'opaque-fd');
  await play(device, [['map', 0]]);
  const mappings = countMappings();
  await playMany(device);
  expect(countMappings()).toBe(mappings);
});

onLinux.each([
  ['unmap', 'turnip'],
  ['free', 'V3DV Mesa'],
])('does so on a driver whose shared mapping ends at any %s', async (sharedMappingEndsAt, driverName) => {
  const types = [{ heapIndex: 0, propertyFlags: ['device-local', 'host-visible', 'host-coherent'] }];
  const { device, driver } = scripted({ sharedMappingEndsAt, driverName, types });
  await playMany(device);
  expect(driver.live.memory ?? 0).toBe(0);
});
