// Streams of images with a driver's own memory types and modifiers, in both protocols.
import { expect, test } from 'vitest';
import * as gstreamer from '../../lib/gstreamer/index.js';
import * as vkmem from '../../lib/index.js';
import { temporaryPaths } from '../gstreamer/support.mjs';
import { until } from '../stream/support/streams.mjs';
import { COPYABLE, expectBytes, needs, pattern, real } from '../support/helpers.js';

const IMAGE = { format: 'b8g8r8a8-unorm', extent: { width: 100, height: 20 }, usage: COPYABLE };

/** Sends three frames through one image, and gives the last as it arrived. */
async function lastOfThree({ publish, subscribe }, device, options) {
  const allocator = new vkmem.Allocator(device);
  const create = () => allocator.createImage({ ...IMAGE, ...options });
  using stream = await publish(temporaryPaths()('socket'), { create, maxFrames: 1 });
  using subscription = await subscribe(stream.path, { device: real() });
  await until(() => stream.subscriberCount === 1);
  let last;
  for (const seed of [1, 2, 3]) {
    const [receiving, frame] = [subscription.receive(), await stream.acquire()];
    await frame.resource.write(pattern(seed, 8000));
    await frame.send({});
    using received = await receiving;
    expectBytes(await received.resource.read(), pattern(seed, 8000));
    last = received;
  }
  return last;
}

test('an opaque image streams, and a plain one goes through system memory', async () => {
  const device = real();
  await lastOfThree(gstreamer, device, {});
  needs(device, 'opaque-fd', 'image');
  await lastOfThree(vkmem, device, { exportable: true });
});

test('an image with a modifier streams as a dma-buf, and its caps name any modifier but LINEAR', async ({ skip }) => {
  const device = real();
  needs(device, 'dma-buf');
  const listed = device.drmModifiers({ format: IMAGE.format, usage: COPYABLE });
  skip(listed.length === 0, `${device.profile.name} has no modifiers`);
  const mostPlanes = listed.toSorted((a, b) => b.planeCount - a.planeCount || Number(b.modifier - a.modifier))[0];
  for (const modifier of new Set([0n, mostPlanes.modifier])) {
    await lastOfThree(vkmem, device, { modifiers: [modifier] });
    const { message, resource } = await lastOfThree(gstreamer, device, { modifiers: [modifier] });
    expect(resource.imageInfo.drm.modifier).toBe(`0x${modifier.toString(16).padStart(16, '0')}`);
    expect(message.caps.includes('DMA_DRM')).toBe(modifier !== 0n);
  }
});
