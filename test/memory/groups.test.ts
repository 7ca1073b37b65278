import { describe, expect, it } from 'vitest';
import { openDevice } from '../../lib/index.js';
import { backed, COPYABLE, expectBytes, pattern, scripted, vuidsOf } from '../support/helpers.js';

const heaps = [
  { size: 2 ** 30, flags: ['device-local', 'multi-instance'] },
  { size: 2 ** 30, flags: [] },
];
const group = (subsetAllocation = true) =>
  scripted({ heaps, devices: [{}, {}], group: 0, subsetAllocation }, { deviceGroup: true });
const masked = (deviceMask, flags = ['device-mask']) => [{ sType: 'VkMemoryAllocateFlagsInfo', flags, deviceMask }];

describe.runIf(process.platform === 'linux')('a device group', () => {
  it.each([
    ['no flags, multi-instance heap', 0, [], 0b11],
    ['no flags, other heap', 1, [], 0b01],
    ['a mask without its flag', 0, masked(0b10, []), 0b11],
    ['a mask, multi-instance heap', 0, masked(0b10), 0b10],
    ['a mask, other heap', 1, masked(0b10), 0b10],
  ])('gives the effective mask for %s', (_, memoryTypeIndex, pNext, mask) => {
    expect(group().device.allocateMemory({ allocationSize: 64, memoryTypeIndex, pNext }).deviceMask).toBe(mask);
  });

  it.each([
    [true, [0, 4096]],
    [false, [4096, 4096]],
  ])('with subsetAllocation %s charges %j', (subset, bytes) => {
    const { driver, device } = group(subset);
    const memory = device.allocateMemory({ allocationSize: 4096, pNext: masked(0b10) });
    expect(device.usage().heaps[0].bytesPerDevice).toEqual(bytes);
    expect([driver.heapUsage(0, 0), driver.heapUsage(0, 1)]).toEqual(bytes);
    memory.dispose();
    expect(device.usage().heaps[0].bytesPerDevice).toEqual([0, 0]);
  });

  it('shares with the same group, and refuses one of its members alone', async () => {
    const { driver, device } = group();
    const buffer = backed(
      device,
      'buffer',
      { size: 512, usage: COPYABLE, handleTypes: ['opaque-fd'] },
      { memoryTypeIndex: 0 },
    );
    await buffer.write(pattern(0, 512));
    using exported = buffer.export();
    expect(exported.descriptor).toMatchObject({
      deviceMask: 0b11,
      deviceUUIDs: device.profile.deviceGroup.deviceUUIDs,
    });
    expectBytes(await group().device.importBuffer(exported).read(), pattern(0, 512));
    using alone = openDevice({ library: driver.library });
    expect(vuidsOf(() => alone.importBuffer(exported)).sort()).toEqual(['00643', '00644']);
  });
});
