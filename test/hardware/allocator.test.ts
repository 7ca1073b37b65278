import { expect, test } from 'vitest';
import { Allocator, connect, listen } from '../../lib/index.js';
import { storage, texture } from '../allocator/support.mjs';
import { errorOf, expectBytes, needs, pattern, real } from '../support/helpers.js';

test('plain bytes can hold a buffer, and a resource takes the placement options', () => {
  const device = real();
  const allocator = new Allocator(device);
  const buffer = device.createBuffer(storage(1000));
  buffer.bind(allocator.allocate({ size: 1 << 17 }));
  const placed = allocator.createBuffer(storage(1000, { alignment: 1 << 18, preferred: ['device-local'] }));
  expect(placed.memory).toBe(buffer.memory);
  expect(placed.offset).toBe(1 << 18);
});

test('an exportable pool of one block holds two small images, or says that they need dedicated memory', () => {
  const device = real();
  needs(device, 'opaque-fd', 'image');
  const pool = new Allocator(device).createPool({ sample: texture(64), exportable: true, maxBlocks: 1 });
  const first = pool.createImage(texture(64));
  const second = () => pool.createImage(texture(64));
  if (first.memoryRequirements.requiresDedicatedAllocation)
    expect(errorOf(second).message).toContain(
      'needs dedicated memory, because the driver requires that of such images',
    );
  else expect(second().memory).toBe(first.memory);
});

test('an exportable allocation is sent with its offset and size', async ({ skip }) => {
  const [sender, receiver] = [real(), real()];
  needs(sender, 'opaque-fd');
  skip(sender.profile.handleTypes['opaque-fd'].buffer.dedicatedOnly, 'only dedicated memory can be exported');
  const pool = new Allocator(sender).createPool({ sample: storage(1, { hostAccess: 'random' }), exportable: true });
  pool.allocate({ size: 100 });
  const allocation = pool.allocate({ size: 3001 });
  new Uint8Array(allocation.memory.map(allocation.offset, 3001)).set(pattern(1, 3001));
  allocation.memory.flush();

  using server = await listen(`vkmem-allocation-${process.pid}`);
  using client = await connect(server.path);
  using channel = await server.accept();
  const [, { attachments }] = await Promise.all([client.send(null, [allocation]), channel.receive()]);
  using exported = attachments[0];
  const { offset, size } = exported.descriptor;
  expect([offset, size]).toEqual([allocation.offset, 3001]);
  expect(offset).toBeGreaterThan(0);
  const memory = receiver.importMemory(exported);
  const bytes = new Uint8Array(memory.map(offset, size));
  memory.invalidate();
  expectBytes(bytes, pattern(1, 3001));
});
