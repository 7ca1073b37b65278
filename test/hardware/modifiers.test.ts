// Every modifier of the driver under test. Mesa's hardware drivers have their real ones here, but no GPU tiles anything.
import { randomUUID } from 'node:crypto';
import { expect, it } from 'vitest';
import { Allocator, listen } from '../../lib/index.js';
import { FRAME_FORMATS, ModelImage } from '../support/frames.mjs';
import { COPYABLE, expectBytes, needs, real } from '../support/helpers.js';
import { startPeer } from '../support/peer.mjs';
import { describeFrame } from './frame-peer.mjs';

const extent = { width: 334, height: 210 };

it('every modifier of BGRA and NV12 is imported in another process, with the same planes and texels', async () => {
  const device = real();
  needs(device, 'dma-buf');
  const allocator = new Allocator(device);
  using server = await listen(`modifiers-${randomUUID().slice(0, 8)}`);
  using peer = startPeer(new URL('frame-peer.mjs', import.meta.url), [server.path]);
  const ended = peer.exited.then(({ stderr }) => expect.fail(`The peer ended: ${stderr}`));
  ended.catch(() => {});
  using channel = await Promise.race([server.accept(), ended]);

  for (const fourcc of ['AR24', 'NV12']) {
    const { format } = FRAME_FORMATS[fourcc];
    const { bytes } = new ModelImage(FRAME_FORMATS[fourcc], extent.width, extent.height);
    // A device with no modifiers for sampling has LINEAR for copies.
    const usage = device.drmModifiers({ format, usage: ['sampled'] }).length > 0 ? ['sampled'] : COPYABLE;
    const modifiers = device.drmModifiers({ format, usage });
    expect(modifiers).toContainEqual({ modifier: 0n, planeCount: FRAME_FORMATS[fourcc].planes.length });
    for (const { modifier, planeCount } of modifiers) {
      using image = allocator.createImage({ format, extent, usage, modifiers: [modifier] });
      await image.write(bytes);
      const frame = await describeFrame(image);
      expect(frame).toMatchObject({ fourcc, ...extent, modifier: String(modifier) });
      expect(frame.planes).toHaveLength(planeCount);
      await channel.send(null, [image]);
      const { message } = (await channel.receive()) ?? (await ended);
      // Once by its descriptor, and once as another program's frame.
      expect(message).toEqual([frame, frame]);
    }
  }
});

it('the driver chooses a modifier for NV12 with which it can say where both planes are', ({ skip }) => {
  const device = real();
  const options = { format: FRAME_FORMATS.NV12.format, usage: ['sampled'] };
  skip(device.drmModifiers(options).length === 0, 'the device shares no NV12 image that can be sampled');
  using frame = new Allocator(device).createImage({ ...options, extent, modifiers: true }).exportDmaBuf();
  expect(frame.planes[1].offset).toBeGreaterThanOrEqual(extent.width * extent.height);
});

it('a LINEAR frame at a stride that no GPU has is imported, and copied to an optimal image', async () => {
  const device = real();
  needs(device, 'dma-buf');
  const allocator = new Allocator(device);
  const model = new ModelImage(FRAME_FORMATS.AR24, 100, 4);
  for (const [offset, stride] of [
    [0, 400],
    [0, 512],
    [4096, 512],
    [7, 403],
  ]) {
    const [contents] = model.layOut([{ handle: 0, offset, stride }]);
    using producer = allocator.createBuffer({ size: contents.length, usage: COPYABLE, exportable: ['dma-buf'] });
    await producer.write(contents);
    using exported = producer.export();
    const planes = [{ fd: exported.handle, offset, stride }];
    using frame = device.importDmaBuf({ fourcc: 'AR24', width: 100, height: 4, modifier: 0n, planes });
    using kept = allocator.createImage({ format: frame.format, extent: frame.extent, usage: ['sampled'] });
    await frame.copyTo(kept);
    expectBytes(await frame.read(), model.bytes);
    expectBytes(await kept.read(), model.bytes);
    using whole = device.importBuffer(exported.handle);
    expectBytes(await whole.read(0, contents.length), contents);
  }
});
