// What no real pipeline sends.
import { closeSync, openSync, readFileSync, writeFileSync } from 'node:fs';
import fc from 'fast-check';
import { expect, onTestFinished, test, vi } from 'vitest';
import { readCaps, videoFormatsOf, writeCaps } from '../../lib/gstreamer/caps.js';
import {
  COMMAND,
  decodeBuffer,
  encodeBuffer,
  encodeCaps,
  encodeCommand,
  encodeRelease,
} from '../../lib/gstreamer/commands.js';
import { publish, subscribe } from '../../lib/gstreamer/index.js';
import { closeAll } from '../../lib/handles/native.js';
import { Allocator, DeviceImage, VkmemError } from '../../lib/index.js';
import { assertWaits, until } from '../stream/support/streams.mjs';
import { COPYABLE, expectBytes, onLinux, pattern, real, scripted } from '../support/helpers.js';
import { countFds } from '../support/resources.mjs';
import { rawSink, rawSource, temporaryPaths } from './support.mjs';

const CAPS = encodeCaps('video/x-raw, format=(string)GRAY8, width=(int)8, height=(int)4');
const VIDEO = { format: 25, width: 8, height: 4, planes: [{ offset: 0, stride: 8 }] };
const BUFFER = {
  id: 1n,
  times: { pts: 1n, dts: null, duration: null },
  isDmaBuf: false,
  memories: [{ offset: 0, size: 32 }],
  video: VIDEO,
};
const buffer = (changes) => encodeBuffer({ ...BUFFER, ...changes });
const withPlanes = (...planes) => buffer({ video: { ...VIDEO, planes } });
const IMAGE = { format: 'r8-unorm', extent: { width: 8, height: 4 }, usage: COPYABLE };

function memoryFile(path) {
  writeFileSync(path, pattern(1, 32));
  const fd = openSync(path);
  onTestFinished(() => closeSync(fd));
  return fd;
}

onLinux(
  'a sink that breaks the protocol gets a coded error before anything is allocated, and leaves no fd',
  async () => {
    const [{ device, driver }, at] = [scripted(), temporaryPaths()];
    const fd = memoryFile(at('memory'));
    const faults = [
      [/before any caps/, [buffer(), fd]],
      [/caps that do not end/, [encodeCommand(COMMAND.caps, Buffer.from('video'))]],
      [/command of 4294967295 bytes/, [Buffer.alloc(8, 0xff)]],
      [/only unixfdsrc does/, [encodeRelease(1n)]],
      [/fds that no command declares/, [CAPS, fd]],
      [/0 fds with a buffer of 1/, [CAPS], [buffer()]],
      [/a buffer in 3 bytes/, [CAPS], [encodeCommand(COMMAND.newBuffer, Buffer.alloc(3)), fd]],
      [/stride of 7 /, [CAPS], [withPlanes({ offset: 0, stride: 7 }), fd]],
      [/stride of -8 /, [CAPS], [withPlanes({ offset: 24, stride: -8 }), fd]],
      [/in 31 bytes/, [CAPS], [withPlanes({ offset: 1, stride: 8 }), fd]],
      [/0 planes of GRAY8/, [CAPS], [withPlanes(), fd]],
      [/in 16 bytes/, [CAPS], [buffer({ memories: [{ offset: 16, size: 2 ** 40 }] }), fd]],
      [/offset of 1125899906842624/, [CAPS], [buffer({ memories: [{ offset: 2 ** 50, size: 32 }] }), fd]],
      [/frame of 8 x 2 under caps of 8 x 4/, [CAPS], [buffer({ video: { ...VIDEO, height: 2 } }), fd]],
      [
        /16000 rows/,
        [encodeCaps('video/x-raw,format=BGRA,width=16000,height=16000')],
        [buffer({ video: undefined }), fd],
      ],
      [/vkmem takes video\/x-raw/, [encodeCaps('audio/x-raw, rate=48000')], [buffer(), fd]],
      [
        /vkmem takes video\/x-raw/,
        [encodeCaps('video/x-raw(memory:GLMemory),format=BGRA,width=2,height=4')],
        [buffer(), fd],
      ],
    ];
    const before = countFds();
    for (const [message, ...commands] of faults) {
      const accepting = rawSink(at('socket'));
      using subscription = await subscribe(at('socket'), { device });
      const sink = await accepting;
      for (const [bytes, ...fds] of commands) sink.send(bytes, fds);
      const expected = { name: 'VkmemError', message: expect.stringMatching(message) };
      await expect(subscription.receive()).rejects.toMatchObject(expected);
      await sink.ended;
    }
    expect([countFds(), driver.allocations]).toEqual([before, []]);
  },
);

onLinux('commands may be split anywhere, and unknown ones and gaps are passed over', async () => {
  const [{ device }, at] = [scripted(), temporaryPaths()];
  const fd = memoryFile(at('memory'));
  const accepting = rawSink(at('socket'));
  using subscription = await subscribe(at('socket'), { device });
  const sink = await accepting;
  const receiving = subscription.receive();
  sink.send(
    Buffer.concat([encodeCaps('NULL'), encodeCommand(77, Buffer.alloc(5)), CAPS, buffer({ id: 9n, memories: [] })]),
  );
  for (const [index, byte] of buffer().entries()) sink.send(Buffer.of(byte), index === 0 ? [fd] : []);
  expectBytes(await (await receiving).resource.read(), pattern(1, 32));
  await until(() => sink.commands.length === 2);
  expect(sink.commands.map(({ payload }) => payload.readBigUInt64LE())).toEqual([9n, 1n]);
});

onLinux(
  'a source that breaks the protocol is dropped alone, and one that holds every frame is waited for',
  async () => {
    const [allocator, at] = [new Allocator(real()), temporaryPaths()];
    using stream = await publish(at('socket'), { create: () => allocator.createImage(IMAGE), maxFrames: 1 });
    const good = rawSource(stream.path);
    await (await stream.acquire()).send();
    for (const bytes of [
      [encodeRelease(0n), encodeRelease(0n)],
      [encodeRelease(5n)],
      [CAPS],
      [Buffer.from('GET / HTTP')],
    ]) {
      const bad = rawSource(stream.path);
      bad.send(Buffer.concat(bytes));
      await bad.ended;
      closeAll(bad.commands.flatMap(({ fds }) => fds));
      expect(stream.subscriberCount).toBe(1);
    }
    const acquiring = stream.acquire();
    await assertWaits(acquiring);
    good.send(encodeRelease(0n));
    await acquiring;
    stream.dispose();
    await good.ended;
    closeAll(good.commands.flatMap(({ fds }) => fds));
    expect(good.commands.map(({ type }) => type)).toEqual([COMMAND.caps, COMMAND.newBuffer, COMMAND.endOfStream]);
  },
);

onLinux('a frame with a semaphore leaves when it is finished, and dispose ends that wait', async () => {
  const [{ device }, at] = [scripted(), temporaryPaths()];
  const allocator = new Allocator(device);
  const semaphore = device.createSemaphore({ timeline: true });
  using stream = await publish(at('socket'), { create: () => allocator.createImage(IMAGE) });
  using subscription = await subscribe(at('socket'), { device, delivery: 'every' });
  const [slow, quick] = [await stream.acquire(), await stream.acquire()];
  const sending = [slow.send({ pts: 1n }, { semaphore, value: 1n }), quick.send({ pts: 2n })];
  const receiving = subscription.receive();
  await assertWaits(receiving);
  await slow.resource.write(pattern(2, 32), { signalSemaphores: [{ semaphore, value: 1n }] });
  await Promise.all(sending);
  expectBytes(await (await receiving).resource.read(), pattern(2, 32));
  expect((await subscription.receive()).message.pts).toBe(2n);

  const never = (await stream.acquire()).send({}, { semaphore, value: 2n });
  await assertWaits(never);
  stream.dispose();
  await expect(never).rejects.toMatchObject({ code: 'ERR_DISPOSED' });
});

onLinux('where the runtime forbids map(), frames still cross in both directions', async () => {
  const [device, at] = [real(), temporaryPaths()];
  using _map = vi.spyOn(DeviceImage.prototype, 'map').mockImplementation(() => {
    throw new VkmemError('ERR_UNSUPPORTED', 'This runtime forbids it');
  });
  const image = { ...IMAGE, extent: { width: 7, height: 4 }, tiling: 'linear', hostAccess: 'random' };
  using stream = await publish(at('socket'), { create: () => new Allocator(device).createImage(image) });
  const frame = await stream.acquire();
  await frame.resource.write(pattern(3, 28));
  await frame.send();
  using subscription = await subscribe(stream.path, { device });
  expectBytes(await (await subscription.receive()).resource.read(), pattern(3, 28));
});

test("importing 'vkmem' loads none of it", () => {
  const bundle = (name) => readFileSync(new URL(`../../dist/${name}.bundle.js`, import.meta.url), 'utf8');
  expect(bundle('gstreamer')).toContain('GstVideoMeta');
  expect(bundle('index')).not.toMatch(/GstVideoMeta|\.\/gstreamer/);
});

test.each([
  ['r32-uint', 'BA24', 'ARGB'],
  ['r32-uint', 'BX24:0x0100000000000001', 'xRGB'],
  ['b8g8r8a8-unorm', 'XR24', 'BGRx'],
])('DMA_DRM caps that are passed on with a %s image keep the channels of %s', (format, drmFormat, name) => {
  const received = `video/x-raw(memory:DMABuf), format=(string)DMA_DRM, drm-format=(string)${drmFormat}`;
  const { caps } = writeCaps(received, videoFormatsOf(format), { width: 8, height: 4, modifier: 0n });
  expect(caps).toBe(`video/x-raw, format=${name}, width=8, height=4, framerate=0/1`);
});

onLinux('what GStreamer cannot be sent is refused', async () => {
  const [allocator, at] = [new Allocator(real()), temporaryPaths()];
  using stream = await publish(at('socket'), { create: () => allocator.createBuffer({ size: 4, usage: COPYABLE }) });
  await expect(stream.acquire()).rejects.toThrow(/Expected a DeviceImage/);
  stream.reset(() => allocator.createImage({ ...IMAGE, format: 'r32-sfloat' }));
  await expect(stream.acquire()).rejects.toThrow(/'r32-sfloat', but GStreamer can be sent only b8g8r8a8-unorm/);
  for (const slices of [{ arrayLayers: 2 }, { extent: { ...IMAGE.extent, depth: 2 } }]) {
    stream.reset(() => allocator.createImage({ ...IMAGE, ...slices }));
    await expect(stream.acquire()).rejects.toMatchObject({
      code: 'ERR_UNSUPPORTED',
      message: expect.stringContaining('2 layers or slices'),
    });
  }
  stream.reset(() => allocator.createImage(IMAGE));
  for (const message of [
    { pts: 1 },
    { pts: -1n },
    { index: 1 },
    { caps: 'framerate=[1,2]' },
    { caps: 'a=b; c/d' },
    'text',
  ]) {
    await expect((await stream.acquire()).send(message)).rejects.toThrow(/message/);
  }
});

test.each([
  ['video/x-raw, format=(string)NV12, width=(int)4, height=(int)2, framerate=(fraction)30/1', 'NV12', 0n],
  [
    'video/x-raw(memory:DMABuf), format=(string)DMA_DRM, drm-format=(string)XR24, width=(int)4, height=(int)2',
    'XR24',
    0n,
  ],
  [
    'video/x-raw(memory:DMABuf),format=DMA_DRM,drm-format=NV12:0x0100000000000002,width=4,height=2',
    'NV12',
    2n ** 56n + 2n,
  ],
  ['video/x-raw(memory:DMABuf), format=DMA_DRM, drm-format=(string)"R8\\ \\ ", width=4, height=2;', 'R8  ', 0n],
  ['video/x-raw, note=(string)"a\\,\\ width\\=9", list=(int)< 1, 2 >, format=BGRA, width=4, height=2', 'AR24', 0n],
])('reads the caps %s', (caps, fourcc, modifier) => {
  expect(readCaps(caps)).toMatchObject({ format: { fourcc }, modifier, width: 4, height: 2 });
});

test('damaged buffers and caps give a value or a coded error, and nothing else', () => {
  const damaged = (bytes) =>
    fc
      .tuple(fc.array(fc.tuple(fc.nat(bytes.length - 1), fc.nat(255)), { maxLength: 4 }), fc.nat(2 * bytes.length))
      .map(([edits, length]) => {
        const copy = Buffer.from(bytes);
        for (const [at, byte] of edits) copy[at] = byte;
        return copy.subarray(0, length);
      });
  const codedOnly = (read) => (bytes) => {
    try {
      read(bytes);
    } catch (error) {
      expect(error).toBeInstanceOf(VkmemError);
    }
  };
  const caps = Buffer.from('video/x-raw(memory:DMABuf),format=DMA_DRM,drm-format=NV12:0x01,width=4,height=2');
  expect(decodeBuffer(buffer().subarray(8))).toEqual(BUFFER);
  fc.assert(fc.property(damaged(buffer().subarray(8)), codedOnly(decodeBuffer)), { seed: 15, numRuns: 2000 });
  fc.assert(fc.property(damaged(caps).map(String), codedOnly(readCaps)), { seed: 15, numRuns: 2000 });
});
