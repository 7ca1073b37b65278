// dma-bufs that another device or driver made.
import { describe, expect, it } from 'vitest';
import { Allocator } from '../../lib/index.js';
import { COPYABLE, errorOf, expectBytes, pattern, scripted, vuidsOf } from '../support/helpers.js';
import { QUEUE_FAMILY_EXTERNAL, QUEUE_FAMILY_FOREIGN } from '../support/test-driver.mjs';

const BYTES = pattern(1, 4096);
const OTHER_GPU = { deviceUUID: '00000000-0000-4000-8000-000000000001' };
const OTHER_DRIVER = { driverUUID: '00000000-0000-4000-8000-000000000002' };
const IMAGE = { format: 'r8g8b8a8-unorm', extent: { width: 32, height: 32 }, usage: COPYABLE };

async function exported(options, script = {}) {
  const { device, driver } = scripted(script);
  const allocator = new Allocator(device);
  const settings = { usage: COPYABLE, exportable: ['dma-buf'], ...options };
  const resource = options.format
    ? allocator.createImage(settings)
    : allocator.createBuffer({ size: 4096, ...settings });
  await resource.write(BYTES);
  return { resource, driver };
}

const familiesOf = ({ barriers }) => [barriers.at(0).srcQueueFamilyIndex, barriers.at(-1).dstQueueFamilyIndex];

describe.runIf(process.platform === 'linux')('a dma-buf of another device', () => {
  it.each(['refused', 'faults'])('is staged, and not mapped, where its mapping %s', async (dmaBufMapping) => {
    const { resource } = await exported({ hostAccess: 'sequential-write' });
    using shared = resource.export();
    const buffer = scripted({ dmaBufMapping }).device.importBuffer(shared);
    expect(buffer.mappable).toBe(false);
    for (const target of [buffer, buffer.memory]) {
      expect(errorOf(() => target.map())).toMatchObject({
        code: 'ERR_NOT_MAPPABLE',
        message: expect.stringContaining('another device'),
      });
    }
    expectBytes(await buffer.read(), BYTES);
    await buffer.write(pattern(2, 4096));
    expectBytes(await resource.read(), pattern(2, 4096));
  });

  it('is mapped where that works', async () => {
    using shared = (await exported({ hostAccess: 'sequential-write' })).resource.export();
    expectBytes(new Uint8Array(scripted(OTHER_GPU).device.importBuffer(shared).map()), BYTES);
  });

  it.each([OTHER_GPU, OTHER_DRIVER])('gets a memory type that the importer allows, with %o', async (identity) => {
    using shared = (await exported({ exportable: ['opaque-fd', 'dma-buf'] })).resource.export('dma-buf');
    const handleTypes = { 'opaque-fd': false, 'dma-buf': { memoryTypeBits: 0b110, compatible: [] } };
    const { device } = scripted({ ...identity, handleTypes, buffer: { externalMemoryTypeBits: 0b101 } });
    expect(shared.descriptor.memoryTypeIndex).toBe(0);
    const buffer = device.importBuffer(shared);
    expect(buffer.memory.memoryTypeIndex).toBe(2);
    expectBytes(await buffer.read(), BYTES);
  });

  it('is refused, naming both sets, if no memory type suits both it and the resource', async () => {
    using shared = (await exported({})).resource.export();
    const handleTypes = { 'dma-buf': { memoryTypeBits: 0b010 } };
    const { device } = scripted({ ...OTHER_GPU, handleTypes, buffer: { externalMemoryTypeBits: 0b001 } });
    const { code, message } = errorOf(() => device.importBuffer(shared));
    expect([code, message]).toEqual(['ERR_IMPORT_MISMATCH', expect.stringMatching(/\[1\].*\[0\]/)]);
  });

  it('carries a linear image whose layout agrees, and no optimal one', async () => {
    const { device } = scripted(OTHER_DRIVER);
    using linear = (await exported({ ...IMAGE, tiling: 'linear' })).resource.export();
    expectBytes(await device.importImage(linear).read(), BYTES);

    using optimal = (await exported(IMAGE)).resource.export();
    const { code, message } = errorOf(() => device.importImage(optimal));
    expect([code, message]).toEqual(['ERR_IMPORT_MISMATCH', expect.stringContaining('modifiers')]);
  });

  it('is not what an opaque fd can be', async () => {
    using shared = (await exported({ exportable: true })).resource.export();
    expect(vuidsOf(() => scripted(OTHER_GPU).device.importBuffer(shared))).toContain('00668');
  });

  it.each([
    [['dma-buf'], 'dma-buf', QUEUE_FAMILY_FOREIGN],
    [['opaque-fd', 'dma-buf'], 'opaque-fd', QUEUE_FAMILY_FOREIGN],
    [['opaque-fd'], 'opaque-fd', QUEUE_FAMILY_EXTERNAL],
  ])(
    'exportable as %j and sent as %s passes through the same queue family on both sides',
    async (exportable, type, family) => {
      const { resource, driver } = await exported({ exportable });
      using shared = resource.export(type);
      const importer = scripted();
      await importer.device.importBuffer(shared).read();
      expect([...familiesOf(driver), ...familiesOf(importer.driver)]).toEqual([family, family, family, family]);
    },
  );
});
