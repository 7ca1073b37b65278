// Fills an allocator as a small renderer might, and prints its dump. To draw it:
//
//   node examples/memory-map.mjs | npx vkmem map - -o docs/images/map.svg
import { Allocator, openDevice } from 'vkmem';

const MiB = 2 ** 20;
const device = openDevice();
const allocator = new Allocator(device);

const image = (width, height) => ({ format: 'r8g8b8a8-unorm', extent: { width, height }, usage: ['sampled'] });

allocator.createBuffer({ name: 'terrain', size: 6 * MiB, usage: ['vertex-buffer'] });
allocator.createImage({ name: 'albedo', ...image(1024, 1024) });
const splash = allocator.createImage({ name: 'splash', ...image(1024, 512) });
allocator.createImage({ name: 'normals', ...image(1024, 1024) });
allocator.createImage({ name: 'shadow map', ...image(2048, 2048), dedicated: true });
allocator.createBuffer({ name: 'particles', size: 8 * MiB, usage: ['storage-buffer'], dedicated: true });
splash.dispose();

const frame = image(1280, 720);
const frames = allocator.createPool({ name: 'frames', sample: frame, blockSize: 16 * MiB });
for (let index = 0; index < 3; index++) frames.createImage({ name: `frame ${index}`, ...frame });

// Hundreds of small buffers, more and more of which are freed again: a fragmented block.
const uniform = { size: 2048, usage: ['uniform-buffer'] };
const uniforms = allocator.createPool({ name: 'uniforms', sample: uniform, blockSize: 512 * 1024 });
const buffers = Array.from({ length: 400 }, (_, index) =>
  uniforms.createBuffer({ ...uniform, name: index % 4 === 0 ? 'lights' : 'transforms', size: 256 << (index % 4) }),
);
buffers.forEach((buffer, index) => {
  if ((index * 7) % 11 < index / 50) buffer.dispose();
});

console.log(allocator.dump());
device.dispose();
