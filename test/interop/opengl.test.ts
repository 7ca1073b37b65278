import { randomBytes } from 'node:crypto';
import { expect, test } from 'vitest';
import { Allocator } from '../../lib/index.js';
import { openTestDevice } from '../support/device.mjs';
import { runNode } from '../support/peer.mjs';
import { compiled, example, lend } from './examples.mjs';

const CANNOT_IMPORT = 2;

async function roundTrip(create, bytes, skip) {
  const program = compiled('opengl', 'read', skip);
  using device = openTestDevice();
  const resource = create(new Allocator(device));
  await resource.write(bytes);
  try {
    return lend(resource, program);
  } catch (error) {
    skip(error.status === CANNOT_IMPORT, `${String(error.stderr).trim()}: ${device.profile.driver}`);
    throw error;
  }
}

/** First in a block with room to spare, as llvmpipe needs. */
const buffer = (size) => (allocator) => {
  const sample = { size, usage: ['vertex-buffer'] };
  return allocator.createPool({ sample, exportable: true, blockSize: size + 64 }).createBuffer(sample);
};

test('OpenGL reads every byte of our buffer', async ({ skip }) => {
  const bytes = randomBytes(100_003);
  expect(bytes.equals(await roundTrip(buffer(bytes.length), bytes, skip))).toBe(true);
});

test.for([
  [256, 64, 1],
  [101, 37, 1],
  [128, 128, 4],
])('OpenGL reads every pixel of our image of %i by %i with %i levels', async ([width, height, mipLevels], { skip }) => {
  const pixels = randomBytes(width * height * 4);
  const options = {
    format: 'r8g8b8a8-unorm',
    extent: { width, height },
    mipLevels,
    usage: ['sampled', 'color-attachment'],
  };
  const image = (allocator) => allocator.createImage({ ...options, exportable: true });
  expect(pixels.equals(await roundTrip(image, pixels, skip))).toBe(true);
});

test('the example prints the bytes and the pixels that OpenGL saw', async ({ skip }) => {
  await roundTrip(buffer(1), Buffer.alloc(1), skip);
  expect(await runNode(example('opengl/show.mjs'), [compiled('opengl', 'read', skip)])).toMatchObject({
    code: 0,
    stdout: 'buffer: Written through Vulkan\npixels: ff0000ff 00ff00ff 0000ffff ffffff80\n',
  });
});
