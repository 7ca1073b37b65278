// Real exported memory on both platforms: from the real driver on Linux, and from the test driver under Wine.
import assert from 'node:assert/strict';
import { openDevice } from 'vkmem';
import { openTestDevice } from '../../support/device.mjs';
import { countFds } from '../../support/resources.mjs';
import { openHandles, TestDriver } from '../../support/test-driver.mjs';
import { WINDOWS } from './channels.mjs';

export const openAnyDevice = () => (WINDOWS ? openDevice({ library: new TestDriver().library }) : openTestDevice());

export async function bufferHolding(device, text) {
  const handleTypes = [WINDOWS ? 'opaque-win32' : 'opaque-fd'];
  const buffer = device.createBuffer({ size: text.length, usage: ['transfer-src', 'transfer-dst'], handleTypes });
  const { size: allocationSize, memoryTypeBits } = buffer.memoryRequirements;
  const pNext = [
    { sType: 'VkExportMemoryAllocateInfo', handleTypes },
    { sType: 'VkMemoryDedicatedAllocateInfo', buffer },
  ];
  buffer.bind(
    device.allocateMemory({ allocationSize, memoryTypeIndex: device.findMemoryType({ memoryTypeBits }), pNext }),
  );
  await buffer.write(Buffer.from(text));
  return buffer;
}

/** Imports, reads and disposes. */
export async function textOf(device, exported) {
  const buffer = device.importBuffer(exported);
  exported.dispose();
  const text = Buffer.from(await buffer.read()).toString();
  buffer.dispose();
  return text;
}

/** Sections on Windows, where the count of other handles moves with the thread pool. */
export const countHandles = () => (WINDOWS ? openHandles().memory : countFds());

export async function leavesNoHandle(action) {
  const before = countHandles();
  await action();
  assert.equal(countHandles(), before);
}
