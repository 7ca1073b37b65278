import fc from 'fast-check';
import { setImmediate } from 'node:timers/promises';
import { describe, expect, it } from 'vitest';
import { boxesOf } from '../../lib/resource/image/boxes.js';
import { STAGING_SIZE } from '../../lib/queue/staging.js';
import { QUEUE_FAMILY_EXTERNAL as OUTSIDE } from '../support/test-driver.mjs';
import { backed, COPYABLE, expectBytes, errorOf, onLinux, pattern, real, scripted } from '../support/helpers.js';

const LARGE = 2 * STAGING_SIZE + 12345;
const ANYWHERE = { required: [] };
const UNMAPPABLE = { memoryTypeIndex: 0 };
const IMAGE = { format: 'r8g8b8a8-unorm', extent: { width: 37, height: 11 }, usage: COPYABLE };

describe.each([false, true])('on the real driver, forceStaging: %s', (forceStaging) => {
  it('writes and reads any range of a buffer', async () => {
    const buffer = backed(real({ forceStaging }), 'buffer', { size: LARGE, usage: COPYABLE }, ANYWHERE);
    const expected = pattern(0, LARGE);
    expected.set([0, 1, 2, 3, 4, 5, 6, 7]);
    await buffer.write(expected);
    await buffer.write(new Uint16Array([0x0101, 0x0202]).subarray(1), { offset: STAGING_SIZE - 1 });
    await buffer.write(new ArrayBuffer(0), LARGE);
    expectBytes(await buffer.read(), expected.fill(2, STAGING_SIZE - 1, STAGING_SIZE + 1));

    const into = new Uint8Array(10);
    expectBytes(await buffer.read({ offset: 3, size: 5, into }), expected.subarray(3, 8));
    expect([...into]).toEqual([3, 4, 5, 6, 7, 0, 0, 0, 0, 0]);
  });

  it('keeps the order of transfers that are not awaited', async () => {
    const buffer = backed(real({ forceStaging }), 'buffer', { size: 64, usage: COPYABLE }, ANYWHERE);
    const reads = [1, 2, 3].map((value) => Promise.all([buffer.write(Uint8Array.of(value)), buffer.read(0, 1)]));
    expect((await Promise.all(reads)).map(([, bytes]) => bytes[0])).toEqual([1, 2, 3]);
  });

  it.each([
    ['mip levels and layers', { mipLevels: 3, arrayLayers: 2 }, 4],
    ['a linear image', { tiling: 'linear', format: 'r8-unorm' }, 1],
    ['a 3D image', { extent: { width: 9, height: 5, depth: 4 }, mipLevels: 2, format: 'r32g32b32a32-sfloat' }, 16],
    ['more than the staging buffers hold', { extent: { width: 1500, height: 1500 } }, 4],
  ])('writes and reads %s', async (_, change, texel) => {
    const options = { mipLevels: 1, arrayLayers: 1, ...IMAGE, ...change };
    const image = backed(real({ forceStaging }), 'image', options, ANYWHERE);
    const parts = Array.from({ length: options.mipLevels * options.arrayLayers }, (_, index) => {
      const where = { mipLevel: index % options.mipLevels, arrayLayer: Math.floor(index / options.mipLevels) };
      const texels = Object.values(image.extent).reduce(
        (count, size) => count * Math.max(1, size >> where.mipLevel),
        1,
      );
      return { where, bytes: pattern(index, texels * texel) };
    });
    for (const { where, bytes } of parts) await image.write(bytes, where);
    await image.write(parts[0].bytes.fill(9, 5 * texel, 100 * texel).subarray(5 * texel, 100 * texel), 5 * texel);
    for (const { where, bytes } of parts) expectBytes(await image.read(where), bytes);
    expect(image.layout).toBe('general');
  });

  onLinux.each(['buffer', 'image'])('needs no more than an awaited write to share a %s', async (kind) => {
    const options = {
      ...(kind === 'image' ? IMAGE : { size: 37 * 11 * 4, usage: COPYABLE }),
      handleTypes: ['opaque-fd'],
    };
    const own = backed(real({ forceStaging }), kind, options, ANYWHERE);
    using exported = own.export();
    const importer = real({ forceStaging });
    const imported = kind === 'image' ? importer.importImage(exported) : importer.importBuffer(exported);
    for (const [seed, [from, to]] of [
      [own, imported],
      [imported, own],
      [own, imported],
    ].entries()) {
      await from.write(pattern(seed, 37 * 11 * 4));
      expectBytes(await to.read(), pattern(seed, 37 * 11 * 4));
    }
  });
});

describe('on the real driver', () => {
  it("says where a linear image's rows are in its window", async () => {
    const image = backed(real({ forceStaging: true }), 'image', { ...IMAGE, tiling: 'linear' });
    await image.write(pattern(0, 37 * 11 * 4));
    const { offset, rowPitch } = image.subresourceLayout();
    const window = image.map();
    image.invalidate();
    expectBytes(new Uint8Array(window, offset + 10 * rowPitch, 37 * 4), pattern(0, 37 * 11 * 4).subarray(10 * 37 * 4));
  });

  it('refuses ranges and resources that cannot be copied', async () => {
    const device = real({ forceStaging: true });
    const buffer = backed(device, 'buffer', { size: 64, usage: ['transfer-dst'] }, ANYWHERE);
    await expect(buffer.write(new Uint8Array(64), 1)).rejects.toThrow(
      /at most 63 bytes for data at offset 1, received 64/,
    );
    await expect(buffer.write('text')).rejects.toThrow(TypeError);
    await expect(buffer.read({ size: 8, into: new Uint8Array(4) })).rejects.toThrow(/at least 8 for into.length/);
    await expect(buffer.read()).rejects.toThrow(/needs 'transfer-src'/);
    const image = backed(device, 'image', IMAGE, ANYWHERE);
    await expect(image.write(new Uint8Array(6))).rejects.toThrow(/whole texels of 4 bytes/);
    await expect(image.read({ mipLevel: 1 })).rejects.toThrow(/0 to 0 for mipLevel/);
    const multisampled = backed(
      device,
      'image',
      { ...IMAGE, samples: 4, usage: [...COPYABLE, 'color-attachment'] },
      ANYWHERE,
    );
    await expect(multisampled.read()).rejects.toMatchObject({ code: 'ERR_NOT_TRANSFERABLE' });
  });

  it('fails a write whose array is taken away, and goes on with the next', async () => {
    const buffer = backed(real({ forceStaging: true }), 'buffer', { size: 64, usage: COPYABLE }, ANYWHERE);
    const data = new Uint8Array(64);
    const writing = buffer.write(data);
    structuredClone(data.buffer, { transfer: [data.buffer] });
    await expect(writing).rejects.toThrow(/detached/);
    await buffer.write(pattern(0, 64));
    expectBytes(await buffer.read(), pattern(0, 64));
  });
});

describe('on the test driver', () => {
  it('stages any amount through two buffers', async () => {
    const { device } = scripted();
    const buffer = backed(device, 'buffer', { size: 3 * LARGE, usage: COPYABLE }, UNMAPPABLE);
    await buffer.write(pattern(0, 3 * LARGE));
    expectBytes(await buffer.read(), pattern(0, 3 * LARGE));
    expect(device.usage().heaps[1].createdBytes).toBe(2 * STAGING_SIZE);
  });

  it('leaves the neighbours of a partial write to non-coherent memory as a peer wrote them', async () => {
    const [a, b] = [scripted().device, scripted().device];
    const handleTypes = Object.keys(a.profile.handleTypes).slice(0, 1);
    const own = backed(a, 'buffer', { size: 256, usage: COPYABLE, handleTypes }, { memoryTypeIndex: 2 });
    using exported = own.export();
    const peer = b.importBuffer(exported);
    await own.write(new Uint8Array(256));
    await peer.write(pattern(0, 256));
    await own.write(new Uint8Array(100), 30);
    expectBytes(await peer.read(), pattern(0, 256).fill(0, 30, 130));
  });

  it('acquires and releases a shared image around each copy, in the layout that it rests in', async () => {
    const { driver, device } = scripted();
    const handleTypes = Object.keys(device.profile.handleTypes).slice(0, 1);
    const image = backed(device, 'image', { ...IMAGE, usage: [...COPYABLE, 'sampled'], handleTypes }, UNMAPPABLE);
    const barriers = () => {
      const family = (index) => (index === OUTSIDE ? 'outside' : index === 0 ? 'ours' : '-');
      const seen = driver.barriers.map(
        (b) => `${family(b.srcQueueFamilyIndex)} ${family(b.dstQueueFamilyIndex)} ${b.oldLayout} ${b.newLayout}`,
      );
      driver.forget();
      return seen;
    };
    using exported = image.export();
    expect(exported.descriptor.resource.layout).toBe(1);
    expect(barriers()).toEqual(['- - 0 1', 'ours outside 1 1']);
    await image.write(pattern(0, 4));
    expect(barriers()).toEqual(['outside ours 1 1', '- - 1 1', 'ours outside 1 1']);
    driver.set({ onMisuse: 'record' });
    image.layout = 'shader-read-only-optimal';
    await image.read();
    expect(barriers()).toEqual(['outside ours 5 5', '- - 5 1', '- - 1 5', 'ours outside 5 5']);
  });

  it.each(['buffer', 'memory', 'device'])(
    'rejects a transfer whose %s is disposed, after the queue has left it',
    async (what) => {
      const { driver, device } = scripted({ queueDelay: 50 });
      const buffer = backed(device, 'buffer', { size: LARGE, usage: COPYABLE }, UNMAPPABLE);
      const transfers = Promise.allSettled([buffer.write(pattern(0, LARGE)), buffer.read()]);
      await setImmediate();
      expect(driver.calls.vkQueueSubmit).toBeGreaterThan(0);
      ({ buffer, memory: buffer.memory, device })[what].dispose();
      expect(driver.live.submission).toBeUndefined();
      expect((await transfers).map(({ reason }) => reason.code)).toEqual(['ERR_DISPOSED', 'ERR_DISPOSED']);
    },
  );
});

it('cuts any range of texels into boxes that cover it exactly, in order', () => {
  const side = fc.integer({ min: 1, max: 6 });
  const property = fc.property(
    side,
    side,
    side,
    fc.nat(),
    fc.nat(),
    fc.integer({ min: 1, max: 80 }),
    (width, height, depth, a, b, limit) => {
      const first = a % (width * height * depth);
      const count = b % (width * height * depth - first + 1);
      const covered = [];
      for (const box of boxesOf({ mipLevel: 0, arrayLayer: 0, width, height, depth }, first, count, limit)) {
        expect(box.width * box.height * box.depth).toBeLessThanOrEqual(limit);
        expect(box.x + box.width <= width && box.y + box.height <= height).toBe(true);
        for (let z = box.z; z < box.z + box.depth; z++)
          for (let y = box.y; y < box.y + box.height; y++)
            for (let x = box.x; x < box.x + box.width; x++) covered.push((z * height + y) * width + x);
      }
      expect(covered).toEqual(Array.from({ length: count }, (_, i) => first + i));
    },
  );
  fc.assert(property, { seed: 1, numRuns: 500 });
});

describe('as a real GPU needs it', () => {
  const opaque = ({ profile }) => Object.keys(profile.handleTypes).slice(0, 1);

  it('reads much of uncached memory through the queue, and no write overtakes that', async () => {
    const { driver, device } = scripted({ queueDelay: 5 });
    const buffer = backed(device, 'buffer', { size: 1 << 20, usage: COPYABLE }, { memoryTypeIndex: 1 });
    await buffer.write(pattern(0, 1 << 20));
    await buffer.read(0, 4096);
    expect(driver.calls.vkQueueSubmit).toBeUndefined();
    const [before, , after] = await Promise.all([buffer.read(), buffer.write(Uint8Array.of(9)), buffer.read(0, 1)]);
    expectBytes(before, pattern(0, 1 << 20));
    expect([after[0], driver.calls.vkQueueSubmit]).toEqual([9, 1]);
  });

  it('keeps the texels of imported memory that an image is bound to by hand', async () => {
    const [a, b] = [scripted().device, scripted().device];
    const options = { ...IMAGE, handleTypes: opaque(a) };
    const own = backed(a, 'image', options, UNMAPPABLE);
    await own.write(pattern(0, 37 * 11 * 4));
    using exported = own.export();
    const image = b.createImage(options);
    image.bind(b.importMemory(exported));
    expectBytes(await image.read(), pattern(0, 37 * 11 * 4));
    expectBytes(await own.read(), pattern(0, 37 * 11 * 4));
  });

  it('exports memory that is dedicated to an image only while that image is alive', () => {
    const { driver, device } = scripted();
    const image = device.createImage({ ...IMAGE, handleTypes: opaque(device) });
    const pNext = [
      { sType: 'VkExportMemoryAllocateInfo', handleTypes: opaque(device) },
      { sType: 'VkMemoryDedicatedAllocateInfo', image },
    ];
    const memory = device.allocateMemory({ allocationSize: image.memoryRequirements.size, pNext });
    image.dispose();
    expect(errorOf(() => memory.exportHandle()).code).toBe('ERR_DISPOSED');
    expect(driver.exports).toEqual([]);
  });

  it("refuses a layout that the image cannot be in, a peer's too", () => {
    const { driver, device } = scripted();
    const image = backed(device, 'image', { ...IMAGE, handleTypes: opaque(device) }, UNMAPPABLE);
    expect(() => (image.layout = 'color-attachment-optimal')).toThrow(
      /suits the usage \['transfer-src', 'transfer-dst'\]/,
    );
    using exported = image.export();
    const descriptor = { ...exported.descriptor, resource: { ...exported.descriptor.resource, layout: 3 } };
    expect(() => device.importImage({ handle: exported.handle, descriptor })).toThrow(/suits the usage/);
    expect(driver.live).toMatchObject({ image: 1, memory: 1 });
  });

  it('stages through another heap when the best is full, and says why when it cannot', async () => {
    const heaps = [
      { size: 2 ** 30, flags: ['device-local'] },
      { size: 2 ** 30, capacity: 4096 },
    ];
    const types = [
      { heapIndex: 0, propertyFlags: ['device-local'] },
      { heapIndex: 1, propertyFlags: ['host-visible', 'host-coherent', 'host-cached'] },
      { heapIndex: 0, propertyFlags: ['device-local', 'host-visible', 'host-coherent'] },
    ];
    const bufferOn = (script) => backed(scripted(script).device, 'buffer', { size: 64, usage: COPYABLE }, UNMAPPABLE);
    const buffer = bufferOn({ heaps, types });
    await buffer.write(pattern(0, 64));
    expectBytes(await buffer.read(), pattern(0, 64));
    await expect(bufferOn({ heaps }).read()).rejects.toMatchObject({ code: 'ERR_OUT_OF_MEMORY' });
    await expect(bufferOn({ limits: { maxMemoryAllocationCount: 1 } }).read()).rejects.toThrow(/a staging buffer/);
  });

  it.each([1, 2])('lets a resource flush memory of type %i with no window open', (memoryTypeIndex) => {
    const { driver, device } = scripted();
    backed(device, 'buffer', { size: 64, usage: COPYABLE }, { memoryTypeIndex }).flush();
    expect(driver.flushes).toHaveLength(memoryTypeIndex === 2 ? 1 : 0);
  });
});
