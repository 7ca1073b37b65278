// A failed import may close the fd that the driver was given, and no other thread must be handed that number meanwhile.
import { expect, test } from 'vitest';
import { Allocator, openDevice } from 'vkmem';
import { WINDOWS } from '../../lib/handles/native.js';
import { hasTestDriver, TestDriver } from '../support/test-driver.mjs';

test.skipIf(WINDOWS || !hasTestDriver).each([
  ['few fds', 0, 0],
  ['many fds', 300, 0],
  ['many fds and a gap among the first', 300, 1],
])('the fd for the driver is not one of the next to be opened, with %s', (_, count, gap) => {
  const driver = new TestDriver();
  using device = openDevice({ library: driver.library });
  const buffer = new Allocator(device).createBuffer({ size: 4096, usage: ['storage-buffer'], exportable: true });
  using exported = buffer.export();
  const duplicates = (length) => Array.from({ length }, () => exported.handle.duplicate());

  const crowd = duplicates(count);
  for (const handle of crowd.splice(0, gap)) handle.dispose();
  device.importBuffer(exported).dispose();
  const { fd } = driver.allocations.at(-1).pNext.find(({ sType }) => sType === 'VkImportMemoryFdInfoKHR');
  const next = duplicates(32);
  const numbers = next.map(({ value }) => value);
  for (const handle of [...crowd, ...next]) handle.dispose();
  expect(fd).toBeGreaterThan(Math.max(...numbers));
});
