// Dedicated and zeroed memory, as drivers take it.
import { expect, test } from 'vitest';
import { listDevices } from '../../lib/index.js';
import { openTestDevice } from '../support/device.mjs';
import { pattern } from '../support/pattern.mjs';

const EXTERNAL = { handleTypes: ['opaque-fd'], usage: ['transfer-src', 'transfer-dst'] };
const EXPORT = { sType: 'VkExportMemoryAllocateInfo', handleTypes: ['opaque-fd'] };

function allocateFor(device, resource, { extra = 0, pNext = [] } = {}) {
  const { size, memoryTypeBits } = resource.memoryRequirements;
  const dedicated = { sType: 'VkMemoryDedicatedAllocateInfo', ['format' in resource ? 'image' : 'buffer']: resource };
  const memoryTypeIndex = device.findMemoryType({ memoryTypeBits });
  return device.allocateMemory({ allocationSize: size + extra, memoryTypeIndex, pNext: [EXPORT, dedicated, ...pNext] });
}

test('memory that is larger than its dedicated buffer is allocated and imported', async () => {
  using device = openTestDevice();
  const buffer = device.createBuffer({ size: 4096, ...EXTERNAL });
  buffer.bind(allocateFor(device, buffer, { extra: 4096 }));
  await buffer.write(pattern(1, 4096));

  using exported = buffer.export();
  expect(exported.descriptor).toMatchObject({ dedicated: true, allocationSize: buffer.memoryRequirements.size + 4096 });
  expect(await device.importBuffer(exported).read()).toEqual(pattern(1, 4096));
});

test.each(['optimal', 'linear'])('memory is exported before its %s image is bound', async (tiling) => {
  using device = openTestDevice();
  const image = device.createImage({ format: 'r8g8b8a8-unorm', extent: { width: 33, height: 7 }, tiling, ...EXTERNAL });
  const memory = allocateFor(device, image);
  using exported = memory.export();
  const imported = device.importImage(exported);

  image.bind(memory);
  // Were either still 'undefined', its first use could discard what the other wrote.
  expect([image.layout, imported.layout]).toEqual(['general', 'general']);
  await imported.write(pattern(2, 33 * 7 * 4));
  expect(await image.read()).toEqual(pattern(2, 33 * 7 * 4));
});

test('zeroed memory is zero, and can be imported', async ({ skip }) => {
  skip(!listDevices().every(({ features }) => features.zeroInitializeDeviceMemory), 'the driver cannot zero memory');
  using device = openTestDevice({ features: { zeroInitializeDeviceMemory: true } });
  const buffer = device.createBuffer({ size: 4096, ...EXTERNAL });
  buffer.bind(
    allocateFor(device, buffer, { pNext: [{ sType: 'VkMemoryAllocateFlagsInfo', flags: ['zero-initialize'] }] }),
  );

  using exported = buffer.export();
  expect(await device.importBuffer(exported).read()).toEqual(new Uint8Array(4096));
});
