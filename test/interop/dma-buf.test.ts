import { createHash, randomBytes } from 'node:crypto';
import { readSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { Allocator, openDevice } from '../../lib/index.js';
import { openTestDevice } from '../support/device.mjs';
import { runNode } from '../support/peer.mjs';
import { countFds } from '../support/resources.mjs';
import { hasTestDriver, TestDriver } from '../support/test-driver.mjs';
import { example } from './examples.mjs';

const BYTES = randomBytes(65536);
const BUFFER = { size: BYTES.length, usage: ['transfer-src', 'transfer-dst'] } as const;
const QUEUE_FAMILY_FOREIGN = 0xfffffffd;

/** A dma-buf that holds BYTES. Where the driver makes none, test/guest has the kernel's own. */
async function makeDmaBuf(device, skip) {
  const { name, handleTypes } = device.profile;
  skip(!handleTypes['dma-buf']?.buffer.exportable, `${name} cannot export a dma-buf here`);
  using allocator = new Allocator(device);
  const buffer = allocator.createBuffer({ ...BUFFER, exportable: ['dma-buf'] });
  await buffer.write(BYTES);
  return buffer.export().handle;
}

function importDmaBuf(
  device,
  fd,
  memoryTypeIndex = device.findMemoryType({ memoryTypeBits: device.importableMemoryTypes(fd) }),
) {
  const pNext = [{ sType: 'VkImportMemoryFdInfoKHR', handleType: 'dma-buf', fd }];
  const memory = device.allocateMemory({ allocationSize: BYTES.length, memoryTypeIndex, pNext });
  const buffer = device.createBuffer({ ...BUFFER, handleTypes: ['dma-buf'] });
  buffer.bind(memory);
  return buffer;
}

describe('on a real driver', () => {
  test('the example imports an inherited dma-buf', async ({ skip }) => {
    using device = openTestDevice();
    using handle = await makeDmaBuf(device, skip);
    const stdio = ['pipe', 'pipe', 'pipe', handle.value];
    expect(await runNode(example('dma-buf.mjs'), ['3', String(BYTES.length)], { stdio })).toMatchObject({
      code: 0,
      stdout: `${createHash('sha256').update(BYTES).digest('hex')}\n`,
    });
  });

  test('the queue reads and writes a dma-buf, whose fd stays with the caller', async ({ skip }) => {
    using device = openTestDevice({ forceStaging: true });
    using handle = await makeDmaBuf(device, skip);
    const fds = countFds();
    const [first, second] = [importDmaBuf(device, handle), importDmaBuf(device, handle)];
    expect(BYTES.equals(await first.read())).toBe(true);
    await first.write(Uint8Array.of(1, 2, 3), 100);
    expect([...(await second.read(100, 3))]).toEqual([1, 2, 3]);

    for (const buffer of [first, second]) [buffer, buffer.memory].forEach((each) => each.dispose());
    expect(countFds()).toBe(fds);
    handle.duplicate().dispose();
  });
});

describe.skipIf(!hasTestDriver)('on the test driver', () => {
  test('an exported dma-buf holds the bytes, and imports by its descriptor', async () => {
    const driver = new TestDriver();
    using device = openDevice({ library: driver.library });
    using other = openDevice({ library: driver.library });
    const buffer = new Allocator(device).createBuffer({ ...BUFFER, exportable: ['opaque-fd', 'dma-buf'] });
    await buffer.write(BYTES);

    using exported = buffer.export('dma-buf');
    expect([exported.handle.type, exported.descriptor.handleType]).toEqual(['dma-buf', 'dma-buf']);
    expect(driver.exports).toMatchObject([{ handleType: 0x200 }]);
    expect(BYTES.equals(await other.importBuffer(exported).read())).toBe(true);
    expect(driver.calls.vkGetMemoryFdPropertiesKHR).toBeGreaterThan(0);

    const raw = Buffer.alloc(BYTES.length);
    readSync(exported.handle.value, raw, 0, raw.length, 0);
    expect(BYTES.equals(raw)).toBe(true);
  });

  test('a bare dma-buf goes only in the types that the driver names, and belongs to a foreign queue', async ({
    skip,
  }) => {
    const driver = new TestDriver({ handleTypes: { 'dma-buf': { memoryTypeBits: 0b001 } } });
    using device = openDevice({ library: driver.library });
    using handle = await makeDmaBuf(device, skip);
    expect(device.importableMemoryTypes(handle)).toBe(0b001);
    expect(() => importDmaBuf(device, handle, 1)).toThrow(/memoryTypeIndex-00648/);

    driver.forget();
    expect(BYTES.equals(await importDmaBuf(device, handle).read())).toBe(true);
    expect(driver.barriers.at(0).srcQueueFamilyIndex).toBe(QUEUE_FAMILY_FOREIGN);
    expect(driver.barriers.at(-1).dstQueueFamilyIndex).toBe(QUEUE_FAMILY_FOREIGN);
  });
});
