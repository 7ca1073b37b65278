// Real dma-bufs, to and from Debian's own gst-launch-1.0.
import assert from 'node:assert/strict';
import { fstatSync, readFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { publish, subscribe } from 'vkmem/gstreamer';
import { CAMERAS } from '../beds/guest/kernel.mjs';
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
    const [count, size] = [12, 'width=320,height=180'];
    const cameras = {
      drm: [CAMERAS.singlePlanar, `video/x-raw(memory:DMABuf),format=DMA_DRM,drm-format=NV12,${size}`],
      plain: [CAMERAS.multiPlanar, `video/x-raw,format=NV12,${size}`],
    };
    const chains = Object.entries(cameras).map(
      ([name, [path, caps]]) =>
        `v4l2src device=${path} io-mode=dmabuf num-buffers=${count} ! ${caps} ! tee name=${name} ! ${toSocket(at(name))} ` +
        `${name}. ! ${toFile(at(`${name}.raw`))}`,
    );
    async function collect(name) {
      const [frames, images] = [[], new Set()];
      for await (const { resource, message } of await subscribe(at(name), { device, delivery: 'every' })) {
        assert.equal(resource.fourcc, 'NV12');
        assert.equal(message.caps.includes('DMA_DRM'), name === 'drm');
        assert.notEqual(inodeOf(resource), undefined);
        images.add(resource);
        frames.push(await resource.read());
      }
      assert.equal(frames.length, count);
      assert.ok(images.size < count, `${images.size} imports for ${count} frames`);
      return Buffer.concat(frames);
    }
    const names = Object.keys(cameras);
    const [, ...received] = await Promise.all([run(t, chains.join(' ')), ...names.map(collect)]);
    for (const [index, name] of names.entries())
      assert.ok(received[index].equals(readFileSync(at(`${name}.raw`))), name);
    assert.equal(device.usage().importCount, 0);
  },

  async 'an image goes to a pipeline as its own dma-buf, and GStreamer reads its padded rows right'(t) {
    const { device, allocator } = sharingDevice(t);
    // Each conversion only swaps two channels: blue and red, or the two of chroma.
    const images = [
      { name: 'RGBA', format: 'b8g8r8a8-unorm', width: 37, size: 888, swap: (i) => (i % 2 === 0 ? i ^ 2 : i) },
      { name: 'NV21', format: 'g8-b8r8-2plane-420-unorm', width: 40, size: 360, swap: (i) => (i < 240 ? i : i ^ 1) },
      { name: 'GRAY8', format: 'r8-unorm', width: 256, size: 1536, swap: (i) => i },
    ];
    const streams = [];
    for (const { name, format, width } of images) {
      const options = {
        format,
        extent: { width, height: 6 },
        usage: ['transfer-src', 'transfer-dst'],
        modifiers: [0n],
      };
      const create = () => allocator.createImage(options);
      streams.push(scoped(t, await publish(at(`${name}.in`), { create, maxFrames: 1 })));
    }
    const chains = images.map(
      ({ name }) =>
        `unixfdsrc socket-path=${at(`${name}.in`)} ! tee name=${name} ! videoconvert chroma-mode=none ! ` +
        `video/x-raw,format=${name} ! ${toFile(at(`${name}.raw`))} ${name}. ! ${toSocket(at(`${name}.out`))}`,
    );

    /** Whether each of two frames came back as the dma-buf that was sent. */
    async function sendTwo({ name, size }, index) {
      const subscription = scoped(t, await subscribe(at(`${name}.out`), { device }));
      const same = [];
      for (const seed of [1, 2]) {
        const sent = await streams[index].acquire();
        await sent.resource.write(pattern(seed, size));
        await sent.send();
        const back = await subscription.receive();
        assert.deepEqual(await back.resource.read(), pattern(seed, size));
        same.push(inodeOf(back.resource) === inodeOf(sent.resource));
        back.dispose();
      }
      streams[index].dispose();
      return same;
    }
    const [, ...shared] = await Promise.all([run(t, chains.join(' ')), ...images.map(sendTwo)]);
    // A pipeline's first frame is a copy if its rows are padded, since GStreamer drops the meta that says so.
    assert.deepEqual(shared, [
      [false, true],
      [false, true],
      [true, true],
    ]);
    for (const { name, size, swap } of images) {
      const expected = [1, 2].flatMap((seed) => [...pattern(seed, size).map((_, i, bytes) => bytes[swap(i)])]);
      assert.deepEqual([...readFileSync(at(`${name}.raw`))], expected, name);
    }
  },
};
