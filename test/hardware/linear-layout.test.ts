// A linear image's rows have to lie in the same places for its importer as for its exporter.
import { describe, expect, it } from 'vitest';
import { Allocator } from '../../lib/index.js';
import { COPYABLE, errorOf, expectBytes, needs, pattern, real } from '../support/helpers.js';

async function exportLinear(width, height, options = {}) {
  const device = real();
  needs(device, 'opaque-fd', 'linearImage');
  const settings = { format: 'b8g8r8a8-unorm', extent: { width, height }, tiling: 'linear', usage: COPYABLE };
  const image = new Allocator(device).createImage({ ...settings, exportable: true, ...options });
  const bytes = pattern(width, width * height * 4);
  await image.write(bytes);
  return { image, bytes };
}

const withLayout = ({ handle, descriptor }, linearLayout) => ({
  handle,
  descriptor: { ...descriptor, resource: { ...descriptor.resource, linearLayout } },
});

describe.each([333, 1080])('a linear image of width %i', (width) => {
  it.each([undefined, true, false])('round-trips with dedicated: %s', async (dedicated) => {
    const { image, bytes } = await exportLinear(width, 211, { dedicated });
    using exported = image.export();
    const { offset, rowPitch } = image.subresourceLayout();
    expect(exported.descriptor).toMatchObject({ version: 1, resource: { linearLayout: [{ offset, rowPitch }] } });

    // The second is what the first release sends.
    for (const importable of [exported, withLayout(exported, undefined)]) {
      const imported = real().importImage(importable);
      expect(imported.subresourceLayout().rowPitch).toBe(rowPitch);
      expectBytes(await imported.read(), bytes);
    }
  });
});

it('is dedicated only where it has to be, since an older importer may lay a dedicated one out differently', async () => {
  const { image } = await exportLinear(333, 8);
  using exported = image.export();
  expect(exported.descriptor.dedicated).toBe(image.memoryRequirements.requiresDedicatedAllocation);
});

it('is refused, naming both layouts, by an importer that lays it out differently', async () => {
  const { image } = await exportLinear(333, 8);
  using exported = image.export();
  const { rowPitch } = image.subresourceLayout();
  const device = real();
  const error = errorOf(() => device.importImage(withLayout(exported, [{ offset: 0, rowPitch: rowPitch + 4 }])));
  expect(error.code).toBe('ERR_IMPORT_MISMATCH');
  expect(error.message).toMatch(new RegExp(`rowPitch ${rowPitch + 4}, .* rowPitch ${rowPitch};`));
  expect(device.usage().importCount).toBe(0);
});
