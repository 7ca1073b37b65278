// The traps that other tests count on are really set.
import { describe, expect, onTestFinished, test } from 'vitest';
import { Allocator, openDevice } from '../../lib/index.js';
import { hasTestDriver, LAYOUTS, TestDriver } from '../support/test-driver.mjs';

const NON_COHERENT = 2;
const IMAGE = { format: 'r8g8b8a8-unorm', extent: { width: 2, height: 2 }, usage: ['transfer-dst'] };

function open(options) {
  const device = openDevice({ library: new TestDriver(options).library });
  onTestFinished(() => device.dispose());
  return device;
}

describe.skipIf(!hasTestDriver)('the test driver', () => {
  test.each(Object.entries(LAYOUTS))('plays %s', (layout, { name, type, heaps, types, limits }) => {
    expect(open({ layout }).profile).toMatchObject({ name, type, memoryHeaps: heaps, memoryTypes: types, limits });
  });

  test('keeps non-coherent memory stale until it is both flushed and invalidated', () => {
    const pNext = [{ sType: 'VkExportMemoryAllocateInfo', handleTypes: ['opaque-fd'] }];
    const ours = open().allocateMemory({ allocationSize: 4096, memoryTypeIndex: NON_COHERENT, pNext });
    const exported = ours.export();
    const theirs = open().importMemory(exported);
    exported.dispose();
    const [written, seen] = [ours, theirs].map((memory) => new Uint8Array(memory.map()));

    written[0] = 7;
    theirs.invalidate();
    expect(seen[0]).toBe(0);
    ours.flush();
    expect(seen[0]).toBe(0);
    theirs.invalidate();
    expect(seen[0]).toBe(7);
  });

  test.each([
    ['linear', [0, 64]],
    ['optimal', [8, 0]],
  ])('puts the rows of a %s image at %j', async (tiling, starts) => {
    const device = open();
    const image = device.createImage({ ...IMAGE, tiling });
    const memory = device.allocateMemory({ allocationSize: image.memoryRequirements.size, memoryTypeIndex: 1 });
    image.bind(memory);
    await image.write(Uint8Array.from({ length: 16 }, (_, i) => i + 1));
    const bytes = new Uint8Array(memory.map());
    expect([bytes.indexOf(1), bytes.indexOf(9)]).toEqual(starts);
  });

  test('transfers on whichever queue family can', async () => {
    const device = open({ queueFamilies: [['sparse-binding'], ['compute']] });
    const buffer = new Allocator(device).createBuffer({ size: 4, usage: ['storage-buffer'] });
    await buffer.write(Uint8Array.of(1, 2, 3, 4));
    expect([...(await buffer.read())]).toEqual([1, 2, 3, 4]);
  });

  test('can lack a format', () => {
    const R8G8B8A8_UNORM = 37;
    expect(() => open({ unsupportedFormats: [R8G8B8A8_UNORM] }).createImage(IMAGE)).toThrow(/r8g8b8a8-unorm/);
  });

  test('refuses an option that it does not know', () => {
    expect(() => new TestDriver({ limit: {} })).toThrow(/knows no 'limit'/);
  });
});
