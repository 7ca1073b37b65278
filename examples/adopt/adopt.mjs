// node adopt.mjs ./engine.node: allocates on the device of another addon, which then draws on the raw handles.
import { createRequire } from 'node:module';
import { resolve } from 'node:path';
import { adoptDevice, Allocator } from 'vkmem';

const engine = createRequire(import.meta.url)(resolve(process.argv[2]));
const handles = engine.open();

// Vulkan cannot be asked what a device was made with, so its owner has to say.
const device = adoptDevice({ ...handles, extensions: ['VK_KHR_external_memory_fd'] });
const allocator = new Allocator(device);

const buffer = allocator.createBuffer({ size: 16, usage: ['storage-buffer'] });
engine.fillBuffer(handles, buffer.handles.buffer, 7);
console.log(`buffer: ${new Uint32Array((await buffer.read()).buffer).join(' ')}`);

const image = allocator.createImage({ format: 'r32-uint', extent: { width: 2, height: 2 }, usage: ['sampled'] });
engine.clearImage(handles, image.handles.image, 9);
image.layout = 'transfer-dst-optimal'; // vkmem cannot see what native code does to a layout.
console.log(`image: ${new Uint32Array((await image.read()).buffer).join(' ')}`);

// In this order: vkmem frees what it made, and the engine then destroys its own device.
device.dispose();
engine.close(handles);
