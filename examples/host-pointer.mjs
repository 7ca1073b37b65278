// node host-pointer.mjs: lets the device use memory that JavaScript allocated.
import { openDevice } from 'vkmem';

// With forceStaging, read() goes through the device's queue, which shows that the device itself sees the bytes.
const device = openDevice({ forceStaging: true });

// Aligned as the driver needs, and kept from the garbage collector for as long as `memory` lives.
const host = device.allocateHostMemory(65536);
const buffer = device.createBuffer({ size: host.length, usage: ['transfer-src'], handleTypes: ['host-allocation'] });
const memory = device.allocateMemory({
  allocationSize: host.length,
  memoryTypeIndex: device.findMemoryType({
    memoryTypeBits: device.importableMemoryTypes(host) & buffer.memoryRequirements.memoryTypeBits,
    required: ['host-coherent'],
  }),
  pNext: [{ sType: 'VkImportMemoryHostPointerInfoEXT', handleType: 'host-allocation', pHostPointer: host }],
});
buffer.bind(memory);

const { written } = new TextEncoder().encodeInto('Written to a plain array', host);
console.log(`The device reads: ${Buffer.from(await buffer.read(0, written))}`);
device.dispose();
