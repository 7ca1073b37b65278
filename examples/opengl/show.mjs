// node show.mjs ./read: has read.c read a buffer and an image through OpenGL, and prints what it saw.
import { execFileSync } from 'node:child_process';
import { Allocator, openDevice } from 'vkmem';

function readThroughOpenGL(resource) {
  const { handle, descriptor } = resource.export();
  try {
    const stdio = ['ignore', 'pipe', 'inherit', handle.value];
    return execFileSync(process.argv[2], [JSON.stringify(descriptor)], { stdio });
  } finally {
    handle.dispose();
  }
}

const device = openDevice();
const allocator = new Allocator(device);

// llvmpipe ignores the offset of an import, and wants room after a buffer. So this one is alone in a larger block.
const greeting = Buffer.from('Written through Vulkan');
const sample = { size: greeting.length, usage: ['storage-buffer'] };
const buffer = allocator.createPool({ sample, exportable: true, blockSize: sample.size + 64 }).createBuffer(sample);
await buffer.write(greeting);
console.log(`buffer: ${readThroughOpenGL(buffer)}`);

const image = allocator.createImage({
  format: 'r8g8b8a8-unorm',
  extent: { width: 2, height: 2 },
  usage: ['sampled', 'color-attachment'],
  exportable: true,
});
await image.write(Buffer.from('ff0000ff' + '00ff00ff' + '0000ffff' + 'ffffff80', 'hex'));
console.log(`pixels: ${readThroughOpenGL(image).toString('hex').match(/.{8}/g).join(' ')}`);

device.dispose();
