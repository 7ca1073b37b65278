// Against Debian's own gst-launch-1.0, with frames in system memory. test/guest/gstreamer.mjs has the dma-bufs.
import { closeSync, openSync, readFileSync, writeFileSync } from 'node:fs';
import { describe, expect, test, vi } from 'vitest';
import { encodeBuffer, encodeCaps } from '../../lib/gstreamer/commands.js';
import { VIDEO_FORMATS } from '../../lib/gstreamer/formats.js';
import { publish, subscribe } from '../../lib/gstreamer/index.js';
import { Allocator, DeviceImage } from '../../lib/index.js';
import { until } from '../stream/support/streams.mjs';
import { gstLaunch, hasGStreamer, toFile, toSocket } from '../support/gstreamer.mjs';
import { COPYABLE, expectBytes, pattern, real } from '../support/helpers.js';
import { startPeer } from '../support/peer.mjs';
import { rawSink, temporaryPaths, unpadded } from './support.mjs';

/** GStreamer rounds each row up to four bytes. These layouts are written out, so that they do not come from vkmem. */
const PADDED = [
  { name: 'BGRA', format: 'b8g8r8a8-unorm', width: 37, size: 888, planes: [[0, 148, 148, 6]] },
  { name: 'BGR', format: 'b8g8r8-unorm', width: 37, size: 672, planes: [[0, 112, 111, 6]] },
  { name: 'GRAY8', format: 'r8-unorm', width: 37, size: 240, planes: [[0, 40, 37, 6]] },
  {
    name: 'NV12',
    format: 'g8-b8r8-2plane-420-unorm',
    width: 38,
    size: 360,
    planes: [
      [0, 40, 38, 6],
      [240, 40, 38, 3],
    ],
  },
];
const HEIGHT = 6;

const noise = (count, caps) => `videotestsrc pattern=snow num-buffers=${count} ! video/x-raw,${caps}`;
const bars = (count, caps) => `videotestsrc horizontal-speed=3 num-buffers=${count} ! video/x-raw,${caps}`;

async function expectSuccess(pipeline) {
  const { code, stdout, stderr } = await pipeline.exited;
  expect(code, stdout + stderr).toBe(0);
  expect(stderr).not.toMatch(/CRITICAL|WARNING/);
}

async function collect(path, options) {
  const frames = [];
  for await (const { resource, message, sequence } of await subscribe(path, { delivery: 'every', ...options })) {
    expect(resource).toBeInstanceOf(DeviceImage);
    frames.push({ format: resource.format, ...resource.extent, bytes: await resource.read(), ...message, sequence });
  }
  return frames;
}

describe.runIf(hasGStreamer)('GStreamer', () => {
  test('frames from unixfdsink equal those that filesink writes, with their times, until the end', async () => {
    const [device, at] = [real(), temporaryPaths()];
    using write = vi.spyOn(DeviceImage.prototype, 'write');
    const started = process.hrtime.bigint();
    const collecting = PADDED.map(({ name }) => collect(at(name), { device }));
    const chains = PADDED.flatMap(({ name, width }) => {
      const source = noise(3, `format=${name},width=${width},height=${HEIGHT},framerate=25/1`);
      return [`${source} ! ${toSocket(at(name))}`, `${source} ! ${toFile(at(`${name}.raw`))}`];
    });
    using pipeline = gstLaunch(chains.join(' '));
    const results = await Promise.all(collecting);
    await expectSuccess(pipeline);

    PADDED.forEach(({ name, format, width, size, planes }, index) => {
      const [frames, file] = [results[index], readFileSync(at(`${name}.raw`))];
      expect([frames.length, file.length]).toEqual([3, 3 * size]);
      frames.forEach((frame, sequence) => {
        expect(frame).toMatchObject({ format, width, height: HEIGHT, sequence, dts: null, duration: 40_000_000n });
        expect(frame.caps).toContain(`format=(string)${name}`);
        expectBytes(frame.bytes, unpadded(file.subarray(sequence * size), planes));
      });
      expect(frames[2].pts - frames[1].pts).toBe(40_000_000n);
      expect(frames[2].pts).toBeGreaterThan(started);
    });
    expect(device.usage().allocationCount).toBe(0);
    // That would be a second copy.
    expect(write).not.toHaveBeenCalled();
  });

  test.each([
    ['mapped', { tiling: 'linear', hostAccess: 'random' }],
    ['read', { tiling: 'linear' }],
  ])('frames to unixfdsrc equal those that were written, from an image that is %s', async (how, options) => {
    const [allocator, at] = [new Allocator(real()), temporaryPaths()];
    using read = vi.spyOn(DeviceImage.prototype, 'read');
    const streams = await Promise.all(
      PADDED.map(({ name, format, width }) => {
        const image = { format, extent: { width, height: HEIGHT }, usage: COPYABLE, ...options };
        return publish(at(name), { create: () => allocator.createImage(image), maxFrames: 3 });
      }),
    );
    using pipeline = gstLaunch(
      PADDED.map(({ name }) => `unixfdsrc socket-path=${at(name)} ! ${toFile(at(`${name}.raw`))}`).join(' '),
    );
    const contents = ({ planes }, index) => pattern(index, unpadded(Buffer.alloc(1000), planes).length);
    await until(() => streams.every(({ subscriberCount }) => subscriberCount === 1));
    for (const [which, stream] of streams.entries()) {
      for (let index = 0; index < 8; index++) {
        const frame = await stream.acquire();
        await frame.resource.write(contents(PADDED[which], index));
        await frame.send();
      }
      stream.dispose();
    }
    await expectSuccess(pipeline);

    expect(read.mock.calls.length > 0).toBe(how === 'read');
    for (const each of PADDED) {
      const file = readFileSync(at(`${each.name}.raw`));
      expect(file.length).toBe(8 * each.size);
      for (let index = 0; index < 8; index++) {
        expectBytes(unpadded(file.subarray(index * each.size), each.planes), contents(each, index));
      }
    }
  });

  test('a colour that GStreamer paints has its channels where the fourcc and the Vulkan format put them', async () => {
    const [device, at] = [real(), temporaryPaths()];
    const [a, r, g, b] = [0xff, 0x10, 0x50, 0x90];
    // Those that Mesa's EGL cannot check. The bytes are in the order that drm_fourcc.h gives each fourcc.
    const cases = [
      { name: 'BGR', fourcc: 'RG24', format: 'b8g8r8-unorm', texel: [b, g, r] },
      { name: 'RGB', fourcc: 'BG24', format: 'r8g8b8-unorm', texel: [r, g, b] },
      { name: 'ARGB', fourcc: 'BA24', format: 'r32-uint', texel: [a, r, g, b] },
      { name: 'xRGB', fourcc: 'BX24', format: 'r32-uint', texel: [a, r, g, b] },
      { name: 'ABGR', fourcc: 'RA24', format: 'r32-uint', texel: [a, b, g, r] },
      { name: 'xBGR', fourcc: 'RX24', format: 'r32-uint', texel: [a, b, g, r] },
    ];
    const collecting = cases.map(({ name }) => collect(at(name), { device }));
    const paint = `videotestsrc pattern=solid-color foreground-color=${0xff105090} num-buffers=1`;
    const chain = ({ name }) => `${paint} ! video/x-raw,format=${name},width=4,height=2 ! ${toSocket(at(name))}`;
    using pipeline = gstLaunch(cases.map(chain).join(' '));
    const results = await Promise.all(collecting);
    await expectSuccess(pipeline);

    for (const [index, { name, fourcc, format, texel }] of cases.entries()) {
      const [frame] = results[index];
      expect(VIDEO_FORMATS.find((each) => each.name === name).fourcc).toBe(fourcc);
      expect([frame.format, ...frame.bytes.subarray(0, texel.length)], name).toEqual([format, ...texel]);
    }
  });

  test('in every format, a frame that has been through vkmem converts to the same picture', async () => {
    const [device, at] = [real(), temporaryPaths()];
    const allocator = new Allocator(device);
    const names = VIDEO_FORMATS.map(({ name }) => name);
    const source = (name) => bars(1, `format=${name},width=38,height=${HEIGHT}`);
    const converted = (file) => `videoconvert ! video/x-raw,format=AYUV64 ! ${toFile(at(file))}`;
    using first = gstLaunch(
      names
        .map((name) => `${source(name)} ! ${toSocket(at(name))} ${source(name)} ! ${converted(`${name}.direct`)}`)
        .join(' '),
    );
    const frames = (await Promise.all(names.map((name) => collect(at(name), { device })))).flat();
    await expectSuccess(first);

    const streams = [];
    for (const [index, { format, width, height, bytes, caps }] of frames.entries()) {
      const create = () =>
        allocator.createImage({ format, extent: { width, height }, usage: COPYABLE, tiling: 'linear' });
      streams.push(await publish(at(names[index]), { create }));
      const frame = await streams[index].acquire();
      await frame.resource.write(bytes);
      await frame.send({ caps });
    }
    using second = gstLaunch(
      names.map((name) => `unixfdsrc socket-path=${at(name)} ! ${converted(`${name}.through`)}`).join(' '),
    );
    await until(() => streams.every(({ subscriberCount }) => subscriberCount === 1));
    for (const stream of streams) stream.dispose();
    await expectSuccess(second);
    const picture = (file) => readFileSync(at(file)).toString('hex');
    for (const name of names) expect(picture(`${name}.through`), name).toBe(picture(`${name}.direct`));
  });

  test("a video meta's offsets and strides count, as GStreamer writes it", async () => {
    const [device, at] = [real(), temporaryPaths()];
    const bytes = pattern(1, 2000);
    writeFileSync(at('memory'), bytes);
    const accepting = rawSink(at('in'));
    // GStreamer drops video metas until an element has looked for one, as videoconvert does with the first buffer.
    const looking = 'tee name=both ! videoconvert ! video/x-raw,format=RGBA ! fakesink async=false';
    using _relay = gstLaunch(`unixfdsrc socket-path=${at('in')} ! ${looking} both. ! ${toSocket(at('out'))}`);
    const [sink, fd] = [await accepting, openSync(at('memory'))];
    const planes = [
      { offset: 7, stride: 50 },
      { offset: 403, stride: 64 },
    ];
    const memories = [
      { offset: 100, size: 400 },
      { offset: 1000, size: 300 },
    ];
    const times = { pts: null, dts: null, duration: null };
    const video = { format: 23, width: 38, height: HEIGHT, planes };
    sink.send(encodeCaps(`video/x-raw,format=NV12,width=38,height=${HEIGHT},framerate=0/1`));
    for (const id of [1n, 2n]) sink.send(encodeBuffer({ id, times, isDmaBuf: false, memories, video }), [fd, fd]);
    closeSync(fd);

    using subscription = await subscribe(at('out'), { device, delivery: 'every' });
    await subscription.receive();
    const { resource, message } = await subscription.receive();
    expectBytes(
      await resource.read(),
      unpadded(bytes, [
        [107, 50, 38, 6],
        [1003, 64, 38, 3],
      ]),
    );
    expect(message).toMatchObject(times);
  });

  test('a change of caps is followed in both directions, and so are times', async () => {
    const [device, at] = [real(), temporaryPaths()];
    const allocator = new Allocator(device);
    const images = (format, width) => () =>
      allocator.createImage({ format, extent: { width, height: 2 }, usage: COPYABLE });
    using stream = await publish(at('in'), { create: images('r8-unorm', 5) });
    using relay = gstLaunch(`unixfdsrc socket-path=${at('in')} ! ${toSocket(at('out'))}`);
    const collecting = collect(at('out'), { device });
    await until(() => stream.subscriberCount === 1);

    // Well after the pipeline's start, since GStreamer has no time before that.
    const start = process.hrtime.bigint() + 3_600_000_000_000n;
    const sent = [10, 10, 24, 24].map((size, index) => ({ bytes: pattern(index, size), pts: start + BigInt(index) }));
    for (const [index, { bytes, pts }] of sent.entries()) {
      if (index === 2) stream.reset(images('b8g8r8a8-unorm', 3));
      const frame = await stream.acquire();
      await frame.resource.write(bytes);
      await frame.send({ pts, duration: 5n, caps: 'format=BGRx, framerate=30/1' });
    }
    stream.dispose();
    const frames = await collecting;
    await expectSuccess(relay);
    expect(frames).toMatchObject(sent.map((each) => ({ ...each, duration: 5n })));
    expect(frames[1].caps).toMatch(/GRAY8, width=\(int\)5, .*framerate=\(fraction\)30\/1/);
    expect(frames[2].caps).toMatch(/BGRx, width=\(int\)3/);
  });

  test("a 'latest' subscriber skips to the last frame, and with reconnect goes on to the next pipeline", async () => {
    const [device, at] = [real(), temporaryPaths()];
    const joining = subscribe(at('socket'), { device, reconnect: true, usage: ['sampled'] });
    using first = gstLaunch(`${noise(20, 'format=GRAY8,width=8,height=2')} ! ${toSocket(at('socket'))}`);
    using subscription = await joining;
    await expectSuccess(first);
    const last = await subscription.receive();
    expect(last.sequence).toBe(19);
    expect(last.resource.imageInfo.usage).toBe(0b111);

    using _second = gstLaunch(`${noise(1, 'format=GRAY8,width=12,height=2')} ! ${toSocket(at('socket'))}`);
    expect((await subscription.receive()).resource.extent.width).toBe(12);
    expect(await last.resource.read()).toHaveLength(16);
  });

  test('caps that vkmem cannot take are an error with those caps and what it takes', async () => {
    const [device, at] = [real(), temporaryPaths()];
    const cases = {
      'format=Y41B,width=8,height=2': /GStreamer sends ".*Y41B.*", but vkmem takes .* BGRA, .*NV12/,
      'format=NV12,width=7,height=2': /GStreamer sends ".*width=\(int\)7.*", but vkmem takes in NV12 an even width/,
      'format=GRAY8,width=40000,height=1': new RegExp(
        `GStreamer sends ".*40000.*", but ${/\w+/.exec(device.profile.name)[0]}`,
      ),
    };
    using _pipeline = gstLaunch(
      Object.keys(cases)
        .map((caps, i) => `${noise(1, caps)} ! ${toSocket(at(`${i}`))}`)
        .join(' '),
    );
    const refusals = Object.values(cases).map((message, i) => {
      const expected = { code: 'ERR_UNSUPPORTED', message: expect.stringMatching(message) };
      return expect(collect(at(`${i}`), { device })).rejects.toMatchObject(expected);
    });
    await Promise.all(refusals);
  });

  test('the examples run, from the built package', async () => {
    const at = temporaryPaths();
    const example = (name, path) => startPeer(new URL(`../../examples/gstreamer/${name}.mjs`, import.meta.url), [path]);
    using producer = example('to-pipeline', at('in'));
    using consumer = example('from-pipeline', at('out'));
    await producer.printed('Waiting');
    using _relay = gstLaunch(`unixfdsrc socket-path=${at('in')} ! ${toSocket(at('out'))}`);
    const { code, stdout, stderr } = await consumer.exited;
    expect(code, stderr).toBe(0);
    expect(stdout).toMatch(/frame 59: 320 x 240 r8-unorm, 76800 bytes, at \d+ ns\n$/);
    expect((await producer.exited).code).toBe(0);
  });
});
