// node dma-buf.mjs FD SIZE: imports an inherited dma-buf, as a camera or a decoder makes them, and prints its SHA-256.
import { createHash } from 'node:crypto';
import { ExternalHandle, openDevice } from 'vkmem';

const [fd, size] = process.argv.slice(2).map(Number);
const handle = ExternalHandle.adopt('dma-buf', fd);

// A dma-buf comes with no descriptor, so the driver is asked which memory types can hold it.
const device = openDevice();
const buffer = device.createBuffer({ size, usage: ['transfer-src'], handleTypes: ['dma-buf'] });
const { size: allocationSize, memoryTypeBits } = buffer.memoryRequirements;
const memory = device.allocateMemory({
  allocationSize,
  memoryTypeIndex: device.findMemoryType({ memoryTypeBits: memoryTypeBits & device.importableMemoryTypes(handle) }),
  pNext: [
    { sType: 'VkImportMemoryFdInfoKHR', handleType: 'dma-buf', fd: handle },
    { sType: 'VkMemoryDedicatedAllocateInfo', buffer },
  ],
});
handle.dispose();
buffer.bind(memory);

const bytes = await buffer.read();
console.log(createHash('sha256').update(bytes).digest('hex'));
device.dispose();
