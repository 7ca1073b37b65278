// Buffers as a program uses them, in whatever memory the driver has. Nothing here assumes a driver's own figures.
import assert from 'node:assert/strict';
import { Allocator, listDevices } from 'vkmem';
import { assertPattern, pattern, scoped } from '../../scenarios/support/fixtures.mjs';
import { openTestDevice } from '../../support/device.mjs';
import { forEachCase, sharedTypes } from '../support/cases.mjs';

const USAGE = ['storage-buffer', 'transfer-src', 'transfer-dst'];

async function assertRoundTrip(buffer, seed) {
  await buffer.write(pattern(seed, buffer.size));
  assertPattern(await buffer.read(), seed, buffer.size);
}

function mappedBytes(buffer) {
  const bytes = new Uint8Array(buffer.map());
  buffer.invalidate();
  return bytes;
}

export const scenarios = {
  async 'buffers of odd sizes keep their bytes side by side, wherever they are placed'(t) {
    for (const forceStaging of [false, true]) {
      const allocator = new Allocator(scoped(t, openTestDevice({ forceStaging })));
      const made = [];
      const cases = {
        size: [1, 63, 4097, 100_003],
        hostAccess: ['none', 'sequential-write', 'random'],
        prefer: ['device', 'host'],
      };
      await forEachCase(cases, async (options, seed) => {
        const buffer = allocator.createBuffer({ ...options, usage: USAGE });
        const expected = pattern(seed, buffer.size);
        await buffer.write(expected);
        const middle = buffer.size >> 1;
        expected[middle] ^= 0xff;
        await buffer.write(expected.subarray(middle, middle + 1), middle);
        made.push({ buffer, expected, seed, maps: options.hostAccess !== 'none' });
      });
      for (const { buffer, expected, seed, maps } of made) {
        assert.deepEqual(await buffer.read(), expected, seed);
        if (maps) assert.deepEqual(mappedBytes(buffer), expected, seed);
      }
    }
  },

  async 'buffers of odd sizes are shared as each handle type, and outlive their exporter'(t) {
    const [exporter, importer] = [0, 1].map(() => scoped(t, openTestDevice()));
    const allocator = new Allocator(exporter);
    const cases = {
      type: sharedTypes(exporter),
      size: [1, 4097, 1_000_003],
      hostAccess: ['none', 'sequential-write', 'random'],
      dedicated: [undefined, true],
    };
    await forEachCase(cases, async ({ type, ...options }, seed) => {
      const buffer = allocator.createBuffer({ ...options, usage: USAGE, exportable: [type] });
      await buffer.write(pattern(seed, buffer.size));
      const exported = scoped(t, buffer.export());
      const imported = importer.importBuffer(exported);
      assertPattern(await imported.read(), seed, buffer.size);
      await imported.write(pattern('answer', buffer.size));
      assertPattern(await buffer.read(), 'answer', buffer.size);
      buffer.dispose();
      const bytes = options.hostAccess === 'none' ? await imported.read() : mappedBytes(imported);
      assertPattern(bytes, 'answer', options.size);
      imported.dispose();
    });
  },

  async 'a transfer that is larger than the staging buffers arrives whole'(t) {
    const allocator = new Allocator(scoped(t, openTestDevice({ forceStaging: true })));
    await assertRoundTrip(allocator.createBuffer({ size: 17_000_001, usage: USAGE }), 'large');
  },

  async 'defragmenting and copyTo keep every byte'(t) {
    const allocator = new Allocator(scoped(t, openTestDevice()));
    const pool = allocator.createPool({ sample: { size: 1, usage: USAGE }, blockSize: 1 << 18 });
    const all = Array.from({ length: 24 }, (_, index) => pool.createBuffer({ size: 30_001 + index, usage: USAGE }));
    const kept = all.filter((buffer, index) => index % 4 === 0 || void buffer.dispose());
    for (const buffer of kept) await buffer.write(pattern(buffer.size, buffer.size));
    assert.ok((await pool.defragment()).bytesMoved > 0);
    for (const buffer of kept) {
      const copy = allocator.createBuffer({ size: buffer.size + 3, usage: USAGE, hostAccess: 'random' });
      await buffer.copyTo(copy, { target: { offset: 3 } });
      assertPattern(mappedBytes(copy).subarray(3), buffer.size, buffer.size);
    }
  },

  async 'each feature that the driver offers can be enabled, and memory allocated with it'(t) {
    const { deviceUUID } = scoped(t, openTestDevice()).profile;
    const { features } = listDevices().find((each) => each.deviceUUID === deviceUUID);
    const device = scoped(t, openTestDevice({ features }));
    assert.deepEqual(device.profile.features, features);

    const allocator = new Allocator(device);
    const usage = [...USAGE, ...(features.bufferDeviceAddress ? ['shader-device-address'] : [])];
    await assertRoundTrip(allocator.createBuffer({ size: 4097, usage, dedicated: true, priority: 1 }), 'own');
    const shared = allocator.createBuffer({ size: 4097, usage, exportable: true });
    await assertRoundTrip(shared, 'shared');
    const importer = scoped(t, openTestDevice({ features }));
    assertPattern(await importer.importBuffer(scoped(t, shared.export())).read(), 'shared', 4097);
    if (features.protectedMemory) {
      const { memory } = allocator.createBuffer({ size: 4097, usage: USAGE, flags: ['protected'] });
      assert.ok(device.profile.memoryTypes[memory.memoryTypeIndex].propertyFlags.includes('protected'));
    }
  },

  async 'the budget follows what is allocated in each memory type'(t) {
    const device = scoped(t, openTestDevice());
    const allocator = new Allocator(device);
    const { memoryTypeBits } = device.createBuffer({ size: 1, usage: USAGE }).memoryRequirements;
    for (const [index, { heapIndex, propertyFlags }] of device.profile.memoryTypes.entries()) {
      const needsFeature = propertyFlags.some((flag) => /^(protected|device-coherent|lazily-allocated)$/.test(flag));
      if (((memoryTypeBits >>> index) & 1) === 0 || needsFeature) continue;
      const before = allocator.budget()[heapIndex].createdBytes;
      const buffer = allocator.createBuffer({
        size: 70_001,
        usage: USAGE,
        memoryTypeBits: 2 ** index,
        dedicated: true,
      });
      const { createdBytes, budget } = allocator.budget()[heapIndex];
      assert.equal(createdBytes - before, buffer.memory.size);
      assert.ok(budget > 0 && budget <= device.profile.memoryHeaps[heapIndex].size, `heap ${heapIndex}: ${budget}`);
      await assertRoundTrip(buffer, index);
      buffer.dispose();
    }
  },
};
