// Descriptors of both versions come from a peer. A damaged one is read as it is or refused with a code, and importing it
// never leads to a call that the driver would take for misuse, nor leaves anything behind.
import fc from 'fast-check';
import { expect, test } from 'vitest';

import { readSemaphoreDescriptor } from '../../lib/handles/exported-semaphore.js';
import { readDescriptor } from '../../lib/handles/read-descriptor.js';
import { Allocator, openDevice } from '../../lib/index.js';
import { hasTestDriver, TestDriver } from '../support/test-driver.mjs';
import { damagedValue, fixture, Outcomes, runs } from './damage.js';

const isCoded = ({ code }) => /^(ERR|VK)_/.test(code);

test.each([
  ['descriptor-v1', readDescriptor],
  ['descriptor-v2', readDescriptor],
  ['semaphore-descriptor-v1', readSemaphoreDescriptor],
])('a damaged %s is read as it is, or refused', (name, read) => {
  const ends = new Outcomes(isCoded);
  const property = fc.property(damagedValue(Object.values(fixture(name))), (given) => {
    const descriptor = ends.of(() => read(given));
    if (descriptor === undefined) return;
    expect(given).toMatchObject(descriptor);
    expect(read(descriptor)).toEqual(descriptor);
  });
  fc.assert(property, runs(1000));
  expect(ends.mixed).toBe(true);
});

const IMAGE = { format: 'b8g8r8a8-unorm', extent: { width: 34, height: 6 }, usage: ['sampled'] };
const NV12 = { ...IMAGE, format: 'g8-b8r8-2plane-420-unorm' };

test.skipIf(!hasTestDriver).each([
  [
    'a buffer in a pool',
    'importBuffer',
    (allocator) =>
      allocator
        .createPool({ memoryTypeIndex: 1, exportable: true, blockSize: 65536 })
        .createBuffer({ size: 300, usage: ['storage-buffer'] }),
  ],
  [
    'a dedicated image',
    'importImage',
    (allocator) => allocator.createImage({ ...IMAGE, mipLevels: 2, exportable: true }),
  ],
  [
    'a linear image',
    'importImage',
    (allocator) => allocator.createImage({ ...IMAGE, tiling: 'linear', exportable: ['dma-buf'] }),
  ],
  ['an image with a modifier', 'importImage', (allocator) => allocator.createImage({ ...IMAGE, modifiers: true })],
  ['an image with two planes', 'importImage', (allocator) => allocator.createImage({ ...NV12, modifiers: [0n] })],
])('%s is imported and read by a damaged descriptor, or refused', async (_, call, create) => {
  const driver = new TestDriver({ onMisuse: 'record' });
  using exporter = openDevice({ library: driver.library });
  using exported = create(new Allocator(exporter)).export();
  using device = openDevice({ library: driver.library });
  const objects = () => ['memory', 'buffer', 'image'].map((kind) => driver.live[kind] ?? 0);
  // The first transfer makes the staging buffers, which stay.
  {
    using sound = device[call](exported);
    await sound.read();
  }
  const ends = new Outcomes(isCoded);
  const property = fc.asyncProperty(damagedValue([exported.descriptor]), async (descriptor) => {
    const before = objects();
    const resource = ends.of(() => device[call]({ handle: exported.handle, descriptor }));
    if (resource === undefined) expect(objects()).toEqual(before);
    await resource?.read().catch((error) => expect(error).toSatisfy(isCoded));
    resource?.dispose();
    expect(driver.misuse).toEqual([]);
    expect(device.usage().importCount).toBe(0);
  });
  await fc.assert(property, runs(300));
  expect(ends.mixed).toBe(true);
});
