import assert from 'node:assert/strict';
import { describe, expect, test } from 'vitest';
import { Allocator, openDevice, VkmemError } from '../../lib/index.js';
import { hasTestDriver, TestDriver } from '../support/test-driver.mjs';
import { wholeScenario } from './scenario.mjs';
import { coded, withoutLeaks } from './support.mjs';

/** Runs the scenario on a driver with a failure planned, and checks that nothing is left afterwards. */
async function runWith(plan, step, check?) {
  const driver = new TestDriver({ failedImportClosesFd: plan.nth % 2 === 0 });
  const opened = [];
  const open = () => opened[opened.push(openDevice({ library: driver.library })) - 1];
  driver.fail(plan);
  await withoutLeaks(async () => {
    try {
      const devices = await wholeScenario(open, step);
      check?.(driver, devices);
    } catch (error) {
      if (check !== undefined || !(error instanceof VkmemError))
        throw new Error(`After call ${plan.nth}, ${driver.failed[0]}, failed`, { cause: error });
    } finally {
      for (const device of opened) device.dispose();
    }
  }, `A failure of call ${plan.nth}`);
  assert.deepEqual(driver.live, {}, `Objects are left after call ${plan.nth}, ${driver.failed[0]}, failed`);
  return driver;
}

/** Fails the first call, then the second, and so on until the scenario has none left. Gives the commands that failed. */
async function sweep(plan, step, check?) {
  const failed = [];
  for (let nth = 1; ; nth++) {
    const [command] = (await runWith({ ...plan, nth }, step, check)).failed;
    if (command === undefined) return failed;
    failed.push(command);
  }
}

const once = (_, action) => action();

/** The step must fail with a code, and then succeed as if nothing had happened. */
async function twice(name, action) {
  try {
    return await action();
  } catch (error) {
    assert.ok(error instanceof VkmemError, `"${name}" threw ${error.stack}`);
    return action();
  }
}

/** All that the devices still hold is their staging buffers, and their accounts say so. */
function expectOnlyStaging(driver, devices) {
  const { buffer, memory, image, device, instance } = driver.live;
  const counted = devices.reduce((sum, each) => sum + each.usage().allocationCount, 0);
  expect({ buffer, memory, image, device, instance }).toEqual({
    buffer: counted,
    memory: counted,
    device: 2,
    instance: 2,
  });
  expect(devices.map((each) => each.usage().importCount)).toEqual([0, 0]);
}

const KINDS = [
  'vkCreateInstance',
  'vkCreateDevice',
  'vkAllocateMemory',
  'vkCreateImage',
  'vkBindBufferMemory',
  'vkMapMemory',
  'vkFlushMappedMemoryRanges',
  'vkGetMemoryFdKHR',
  'vkCreateFence',
  'vkQueueSubmit',
  'vkWaitForFences',
];

describe.skipIf(!hasTestDriver)('a failure swept through every Vulkan call of a scenario', { timeout: 300_000 }, () => {
  test('changes nothing: the step can be tried again, and every byte is right', async () => {
    const failed = await sweep({ result: 'VK_ERROR_OUT_OF_HOST_MEMORY' }, twice, expectOnlyStaging);
    expect(failed).toEqual(expect.arrayContaining(KINDS));
  });

  test('of device memory is absorbed or reported, and likewise changes nothing', async () => {
    const plan = { command: 'vkAllocateMemory', result: 'VK_ERROR_OUT_OF_DEVICE_MEMORY' };
    expect((await sweep(plan, twice, expectOnlyStaging)).length).toBeGreaterThan(10);
  });

  test('that loses the device gives a coded error, and the device can still be disposed', async () => {
    expect(await sweep({ result: 'VK_ERROR_DEVICE_LOST' }, once)).toEqual(expect.arrayContaining(KINDS));
  });
});

describe.skipIf(!hasTestDriver)('a lost device', () => {
  test('rejects the transfers in flight, waiting and to come, and leaves windows and handles usable', () =>
    withoutLeaks(async () => {
      const driver = new TestDriver({ queueDelay: 20 });
      const device = openDevice({ library: driver.library, forceStaging: true });
      const options = { size: 4096, usage: ['storage-buffer'], hostAccess: 'random', exportable: true } as const;
      const buffer = new Allocator(device).createBuffer(options);
      const view = new Uint8Array(buffer.map());
      using exported = buffer.export();

      const transfers = [buffer.write(new Uint8Array(4096)), buffer.read()];
      while (!driver.live.submission) await Promise.resolve();
      driver.loseDevice();
      transfers.push(buffer.read());
      await Promise.all(transfers.map((each) => assert.rejects(each, coded('VK_ERROR_DEVICE_LOST'))));

      view[0] = 42;
      buffer.flush();
      device.dispose();
      expect(view.length).toBe(0);
      expect(driver.live).toEqual({});

      using next = openDevice({ library: new TestDriver().library });
      expect([...(await next.importBuffer(exported).read(0, 1))]).toEqual([42]);
    }));
});
