import { expect, test } from 'vitest';
import { Allocator } from '../../lib/index.js';
import { validateAllocateInfo } from '../../lib/validate/index.js';
import { vkmem } from '../cli/command.js';
import { openTestDevice } from '../support/device.mjs';
import { chip } from '../support/hardware.mjs';

const IMAGE = { format: 'r8g8b8a8-unorm', extent: { width: 333, height: 211 }, usage: ['sampled'] } as const;

// Of these, all but Turnip share no optimal image as a dma-buf. RADV shares neither.
test.runIf(/^(anv|hasvk|nvk|honeykrisp|turnip)/.test(chip ?? ''))(
  'the profile, info and validation without a device all know that a linear image can be a dma-buf',
  () => {
    using device = openTestDevice();
    expect(vkmem(['info']).stdout).toMatch(/\n {2}dma-buf .* {2}export, import( \(dedicated only\))?\n/);

    const image = new Allocator(device).createImage({ ...IMAGE, tiling: 'linear', exportable: ['dma-buf'] });
    using exported = image.export();
    const { allocationSize, memoryTypeIndex, resource } = exported.descriptor;
    const pNext = [
      { sType: 'VkExportMemoryAllocateInfo', handleTypes: ['dma-buf'] },
      { sType: 'VkMemoryDedicatedAllocateInfo', image: 1n },
    ];
    const profile = JSON.parse(JSON.stringify(device.profile));
    const facts = { profile, resource: { createInfo: resource } };
    expect(validateAllocateInfo({ allocationSize, memoryTypeIndex, pNext }, facts).violations).toEqual([]);
  },
);

test('asking what the device supports sends nothing to onMessage', async () => {
  const messages = [];
  using device = openTestDevice({ onMessage: (message) => messages.push(message) });
  const unshareable = { ...IMAGE, handleTypes: ['host-mapped-foreign-memory'] } as const;
  expect(() => device.createImage(unshareable)).toThrow(expect.objectContaining({ code: 'ERR_NOT_EXPORTABLE' }));
  await Promise.resolve();
  // The loader has its own things to say about the layers that the environment adds.
  expect(messages.filter(({ id }) => id !== 'Loader Message')).toEqual([]);
});
