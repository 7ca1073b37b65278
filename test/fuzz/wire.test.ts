// The channel's decoder, on frames that are well formed around what is damaged: the frame as it was sent, or a coded error.
import fc from 'fast-check';
import { expect, test } from 'vitest';

import { VkmemError } from '../../lib/base/errors.js';
import { Decoder } from '../../lib/channel/decoder.js';
import { damagedBytes, damagedValue, fixture, Outcomes, runs } from './damage.js';

const DESCRIPTORS = ['descriptor-v1', 'descriptor-v2', 'semaphore-descriptor-v1'].flatMap((name) =>
  Object.values(fixture(name)),
);
const MESSAGE = '{"index":17,"tags":["é😀",null,-1.5e3]}';

/** Laid out by docs/formats.md, and not by the encoder. */
function frameOf(version, count, message, list, inlineHandles) {
  const header = Buffer.alloc(16, 'VKMC');
  header.writeUInt16LE(version, 4);
  header.writeUInt16LE(count, 6);
  header.writeUInt32LE(message.length, 8);
  header.writeUInt32LE(list.length, 12);
  return Buffer.concat([header, message, list, Buffer.from(Uint32Array.from(inlineHandles).buffer)]);
}

const asList = (...descriptors) => Buffer.from(JSON.stringify(descriptors));
const anyContent = fc.oneof(
  fc.tuple(
    fc.constant(Buffer.from(MESSAGE)),
    damagedValue(DESCRIPTORS).map((descriptor) => asList(descriptor)),
  ),
  fc.tuple(fc.constant(Buffer.from(MESSAGE)), damagedBytes(DESCRIPTORS.map((descriptor) => asList(descriptor)))),
  fc.tuple(damagedBytes([MESSAGE]), fc.constantFrom(...DESCRIPTORS.map((descriptor) => asList(descriptor)))),
);

test.each([
  ['fds beside it', false],
  ['Win32 handles in it', true],
])('a frame of either version with %s arrives as it was sent, or not at all', (_, inline) => {
  const ends = new Outcomes((error) => error instanceof VkmemError);
  const anyHandles = fc.constantFrom([7], [7], [7], [], [7, 8]);
  const property = fc.property(
    anyContent,
    fc.constantFrom(1, 2),
    anyHandles,
    fc.nat(),
    ([message, list], version, sent, cut) => {
      const [inlineHandles, fds] = inline ? [[7], []] : [[], sent];
      const bytes = frameOf(version, 1, message, list, inlineHandles);
      const frames = [];
      const decoder = new Decoder(
        { frame: (frame) => frames.push(frame), receipt: () => frames.push('receipt') },
        inline,
      );
      const at = 1 + (cut % (bytes.length - 1));
      const frame = ends.of(() => {
        decoder.push(bytes, at, fds);
        decoder.push(bytes.subarray(at), bytes.length - at, []);
        expect(frames).toHaveLength(1);
        return frames[0];
      });
      // Each fd is either delivered or given back to be closed.
      expect(decoder.abandon()).toEqual(frame ? [] : fds);
      if (frame === undefined) return;
      expect(frame).toMatchObject({ message: JSON.parse(message.toString()), handles: inline ? [7] : sent });
      expect(JSON.parse(list.toString())).toMatchObject(frame.descriptors);
    },
  );
  fc.assert(property, runs(1000));
  expect(ends.mixed).toBe(true);
});
