import fc from 'fast-check';
import { expect, test } from 'vitest';
import { VkmemError } from '../../lib/base/errors.js';
import { Decoder } from '../../lib/channel/decoder.js';
import { Queue } from '../../lib/channel/queue.js';
import * as wire from '../../lib/channel/wire.js';
import { fixture } from './support/channels.mjs';

const descriptorsByName = fixture('descriptor-v1');
const { frames, receipt } = fixture('wire-v1');
const RUNS = { seed: 6, numRuns: 300 };

/** `chunks` are `[bytes, fds]`. Each is wiped once pushed, as the real buffer is reused. */
function decode(chunks, inline) {
  const result = { frames: [] };
  const frame = ({ message, descriptors, handles }) => result.frames.push({ message, descriptors, handles });
  const decoder = new Decoder({ frame, receipt: () => result.frames.push('receipt') }, inline);
  try {
    for (const [bytes, fds = []] of chunks) {
      const buffer = Buffer.concat([bytes, Buffer.alloc(20, 0xee)]);
      decoder.push(buffer, bytes.length, fds);
      buffer.fill(0);
    }
  } catch (error) {
    result.error = error;
  }
  return { ...result, midFrame: decoder.midFrame, left: decoder.abandon() };
}

/** Cuts the stream anywhere, and as the kernel does, after the start of a frame with fds. */
function split(writes, cuts) {
  const stream = Buffer.concat(writes.map(([bytes]) => bytes));
  const ends = new Map([...cuts.map((cut) => cut % stream.length), stream.length].map((end) => [end, []]));
  let start = 0;
  for (const [bytes, fds = []] of writes) {
    const inside = [...ends.keys()].filter((end) => end > start);
    if (fds.length > 0) ends.set(Math.min(start + bytes.length, ...inside), fds);
    start += bytes.length;
  }
  const sorted = [...ends.keys()].filter((end) => end > 0).sort((a, b) => a - b);
  return sorted.map((end, i) => [stream.subarray(sorted[i - 1] ?? 0, end), ends.get(end)]);
}

const anyFrame = fc
  .record({
    message: fc.jsonValue({ maxDepth: 3, stringUnit: 'binary' }).map((value) => JSON.parse(JSON.stringify(value))),
    attachments: fc.array(fc.tuple(fc.constantFrom(...Object.values(descriptorsByName)), fc.nat()), { maxLength: 3 }),
  })
  .map(({ message, attachments }) => ({
    message,
    descriptors: attachments.map(([descriptor]) => descriptor),
    handles: attachments.map(([, handle]) => handle),
  }));
const anyFrames = fc.array(anyFrame, { minLength: 1, maxLength: 5 });
const anyCuts = fc.array(fc.nat(), { maxLength: 40, size: 'max' });

const written = ({ message, descriptors, handles }, inline) => [
  wire.encodeFrame(wire.serialize(message), descriptors, inline ? handles : []),
  inline ? [] : handles,
];

test.each(frames)('version 1 of $message is written and read as in the fixture', (sample) => {
  const { message, windowsHandles, hex } = sample;
  const descriptors = sample.descriptors.map((name) => descriptorsByName[name]);
  const inline = windowsHandles.length > 0;
  const frame = { message, descriptors, handles: inline ? windowsHandles : descriptors.map((_, i) => 10 + i) };
  const [bytes, fds] = written(frame, inline);
  expect(bytes.toString('hex')).toBe(hex);
  expect(decode([[Buffer.from(hex, 'hex'), fds]], inline).frames).toEqual([frame]);
  if (descriptors.length === 0) {
    expect(wire.smallFrame().toString('hex', 0, wire.encodeSmallFrame(wire.serialize(message)))).toBe(hex);
  }
});

test.each(fixture('wire-v2').frames)('version 2 of $message is written and read as in the fixture', (sample) => {
  const { inline, hex, ...frame } = sample;
  const [bytes, fds] = written(frame, inline);
  expect(bytes.toString('hex')).toBe(hex);
  expect(decode([[Buffer.from(hex, 'hex'), fds]], inline).frames).toEqual([frame]);
});

test('a semaphore in a frame of version 1 is refused', () => {
  const bytes = Buffer.from(fixture('wire-v2').frames[0].hex, 'hex');
  bytes.writeUInt16LE(1, wire.FIELD.version);
  expect(decode([[bytes, [10, 11]]], false)).toMatchObject({
    error: { code: 'ERR_INVALID_DESCRIPTOR' },
    left: [10, 11],
  });
});

test('version 1 of a receipt is as in the fixture', () => {
  expect(wire.encodeReceipt().toString('hex')).toBe(receipt);
  expect(decode([[Buffer.from(receipt, 'hex')]], true).frames).toEqual(['receipt']);
});

test('the largest descriptors fit in their limit', () => {
  const { image } = descriptorsByName;
  const longest = JSON.stringify({ ...image, deviceUUIDs: Array(32).fill(image.deviceUUID) }).replace(
    /:\d+/g,
    `:${2 ** 53}`,
  );
  expect(wire.MAX_ATTACHMENTS * (longest.length + 40)).toBeLessThan(wire.MAX_DESCRIPTORS_SIZE);
});

test('any split of a valid stream gives the same frames', () => {
  const property = fc.property(anyFrames, anyCuts, fc.boolean(), (sent, cuts, inline) => {
    const chunks = split(
      sent.map((frame) => written(frame, inline)),
      cuts,
    );
    expect(decode(chunks, inline)).toEqual({ frames: sent, midFrame: false, left: [] });
  });
  fc.assert(property, RUNS);
});

test('any damage gives frames or a coded error, and every fd is accounted for', () => {
  const anyDamage = fc.array(fc.tuple(fc.nat(), fc.oneof(fc.nat(20), fc.nat()), fc.nat(255)), { minLength: 1 });
  const codes = new Set();
  const property = fc.property(anyFrames, anyDamage, anyCuts, (sent, damage, cuts) => {
    const writes = sent.map((frame) => written(frame, false));
    for (const [which, at, byte] of damage) {
      const [bytes] = writes[which % writes.length];
      bytes[at % bytes.length] = byte;
    }
    const chunks = split(writes, cuts);
    const { frames: received, error, left } = decode(chunks, false);
    if (error) expect(error).toBeInstanceOf(VkmemError);
    codes.add(error?.code);
    // All the fds up to the end of some chunk, each once.
    const prefixes = chunks.map((_, i) => chunks.slice(0, i + 1).flatMap(([, fds]) => fds));
    expect(error ? prefixes : prefixes.slice(-1)).toContainEqual([
      ...received.flatMap(({ handles }) => handles),
      ...left,
    ]);
  });
  fc.assert(property, RUNS);
  expect([...codes]).toEqual(expect.arrayContaining(['ERR_PROTOCOL', 'ERR_MESSAGE_TOO_LARGE', 'ERR_UNKNOWN_VERSION']));
});

test('any bytes that are long enough and not a frame give a coded error', () => {
  const property = fc.property(fc.uint8Array({ minLength: 16 }), anyCuts, fc.boolean(), (bytes, cuts, inline) => {
    expect(decode(split([[bytes]], cuts), inline).error).toHaveProperty('code', 'ERR_PROTOCOL');
  });
  fc.assert(property, RUNS);
});

test('the queue behaves as an array does', () => {
  const anySteps = fc.array(fc.tuple(fc.constantFrom('push', 'push', 'shift', 'remove'), fc.nat(60)), {
    size: 'large',
  });
  const property = fc.property(anySteps, (steps) => {
    const queue = new Queue();
    let model = [];
    steps.forEach(([step, item], i) => {
      if (step === 'push') {
        queue.push(i);
        model.push(i);
      } else if (step === 'shift') {
        expect(queue.shift()).toBe(model.shift());
      } else {
        expect(queue.remove(item)).toBe(model.includes(item));
        model = model.filter((kept) => kept !== item);
      }
    });
    expect([...queue.drain()]).toEqual(model);
  });
  fc.assert(property, { ...RUNS, numRuns: 100 });
});
