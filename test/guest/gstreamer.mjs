// Real dma-bufs, to and from Debian's own gst-launch-1.0.
import assert from 'node:assert/strict';
import { closeSync, fstatSync, readFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { setTimeout as delay } from 'node:timers/promises';
import { publish, subscribe } from 'vkmem/gstreamer';
import { attachFence, CAMERAS, udmabuf, writeDmaBuf } from '../beds/guest/kernel.mjs';
import { pattern, scoped, sharingDevice } from '../scenarios/support/fixtures.mjs';
import { gstLaunch, toFile, toSocket } from '../support/gstreamer.mjs';

const at = (name) => join(tmpdir(), name);

/** Gives a promise that rejects if the pipeline fails, and otherwise resolves at its end. */
async function run(t, description) {
  const pipeline = gstLaunch(description);
  t.after(() => pipeline.kill('SIGKILL'));
  const { code, stdout, stderr } = await pipeline.exited;
  assert.equal(code, 0, stdout + stderr);
}

/** Undefined for an image that is not over a dma-buf. */
function inodeOf(image) {
  if (image.imageInfo.handleTypes === 0) return undefined;
  const dmaBuf = image.exportDmaBuf();
  const { ino } = fstatSync(dmaBuf.planes[0].fd);
  dmaBuf.dispose();
  return ino;
}

export const scenarios = {
  async "the camera's dma-bufs are imported once each, and hold the bytes that filesink writes"(t) {
    const { device } = sharingDevice(t);
    const count = 12;
    const cameras = [
      { fourcc: 'NV12', path: CAMERAS.singlePlanar, caps: 'video/x-raw(memory:DMABuf),format=DMA_DRM,drm-format=NV12' },
      { fourcc: 'YUYV', path: CAMERAS.multiPlanar, caps: 'video/x-raw,format=YUY2' },
    ];
    const chains = cameras.map(
      ({ fourcc, path, caps }) =>
        `v4l2src device=${path} io-mode=dmabuf num-buffers=${count} ! ${caps},width=320,height=180 ! ` +
        `tee name=${fourcc} ! ${toSocket(at(fourcc))} ${fourcc}. ! ${toFile(at(`${fourcc}.raw`))}`,
    );
    async function collect({ fourcc }) {
      const [frames, images, inodes] = [[], new Set(), new Set()];
      for await (const { resource } of await subscribe(at(fourcc), { device, delivery: 'every' })) {
        assert.equal(resource.fourcc, fourcc);
        inodes.add(inodeOf(resource) ?? assert.fail('The frame was copied'));
        images.add(resource);
        frames.push(await resource.read());
      }
      return { fourcc, frames, images, inodes };
    }
    const [, ...results] = await Promise.all([run(t, chains.join(' ')), ...cameras.map(collect)]);
    for (const { fourcc, frames, images, inodes } of results) {
      assert.equal(frames.length, count);
      assert.equal(images.size, inodes.size);
      assert.ok(Buffer.concat(frames).equals(readFileSync(at(`${fourcc}.raw`))), `The ${fourcc} frames differ`);
    }
    assert.equal(device.usage().importCount, 0);
  },

  async 'an image goes to a pipeline as its own dma-buf, and GStreamer reads its padded rows right'(t) {
    const { device, allocator } = sharingDevice(t);
    const usage = ['transfer-src', 'transfer-dst'];
    const made = (format, width) => () =>
      allocator.createImage({ format, extent: { width, height: 6 }, usage, modifiers: [0n] });
    const twoDmaBufs = () => {
      const planes = [0, 128].map((offset) => ({ fd: udmabuf(4096), offset, stride: 64 }));
      t.after(() => planes.forEach(({ fd }) => closeSync(fd)));
      return device.importDmaBuf({ fourcc: 'NV12', width: 40, height: 6, modifier: 0n, planes });
    };
    // Each conversion only swaps two channels: blue and red, or the two of chroma.
    const swapChroma = { to: 'NV21', size: 360, swap: (i) => (i < 240 ? i : i ^ 1) };
    const images = [
      {
        name: 'bgra',
        create: made('b8g8r8a8-unorm', 37),
        to: 'RGBA',
        size: 888,
        swap: (i) => (i % 2 === 0 ? i ^ 2 : i),
      },
      { name: 'nv12', create: made('g8-b8r8-2plane-420-unorm', 40), ...swapChroma },
      { name: 'disjoint', create: twoDmaBufs, ...swapChroma },
      { name: 'unpadded', create: made('r8-unorm', 256), to: 'GRAY8', size: 1536, swap: (i) => i },
    ];
    const streams = [];
    for (const { name, create } of images)
      streams.push(scoped(t, await publish(at(`${name}.in`), { create, maxFrames: 1 })));
    const chains = images.map(
      ({ name, to }) =>
        `unixfdsrc socket-path=${at(`${name}.in`)} ! tee name=${name} ! videoconvert chroma-mode=none ! ` +
        `video/x-raw,format=${to} ! ${toFile(at(`${name}.raw`))} ${name}. ! ${toSocket(at(`${name}.out`))}`,
    );

    /** Whether each of two frames came back as the dma-buf that was sent. */
    async function sendTwo({ name, size }, index) {
      const subscription = scoped(t, await subscribe(at(`${name}.out`), { device }));
      const [same, imports] = [[], new Set()];
      for (const seed of [1, 2]) {
        const sent = await streams[index].acquire();
        await sent.resource.write(pattern(seed, size));
        await sent.send();
        const back = await subscription.receive();
        assert.deepEqual(await back.resource.read(), pattern(seed, size));
        same.push(inodeOf(back.resource) === inodeOf(sent.resource));
        if (same.at(-1)) imports.add(back.resource);
        back.dispose();
      }
      assert.equal(imports.size, 1);
      streams[index].dispose();
      return same;
    }
    const [, ...shared] = await Promise.all([run(t, chains.join(' ')), ...images.map(sendTwo)]);
    // A pipeline's first frame is a copy if its rows are padded, since GStreamer drops the meta that says so.
    assert.deepEqual(
      shared,
      images.map(({ name }) => [name === 'unpadded', true]),
    );
    for (const { name, size, swap } of images) {
      const expected = [1, 2].flatMap((seed) => [...pattern(seed, size).map((_, i, bytes) => bytes[swap(i)])]);
      assert.deepEqual([...readFileSync(at(`${name}.raw`))], expected, name);
    }
  },

  async "the copy for a new pipeline waits for the fence of the frame's writer"(t) {
    const { device } = sharingDevice(t);
    const fd = udmabuf(4096);
    t.after(() => closeSync(fd));
    const planes = [{ fd, offset: 0, stride: 64 }];
    const create = () => device.importDmaBuf({ fourcc: 'R8  ', width: 40, height: 1, modifier: 0n, planes });
    const stream = scoped(t, await publish(at('fenced'), { create }));
    const frame = await stream.acquire();
    const signal = attachFence(fd);
    const sent = frame.send();
    await delay(50);
    writeDmaBuf(fd, pattern('late', 4096));
    signal();
    await sent;
    const { resource } = await scoped(t, await subscribe(at('fenced'), { device })).receive();
    assert.equal(inodeOf(resource), undefined);
    assert.deepEqual(await resource.read(), pattern('late', 4096).subarray(0, 40));
  },
};
