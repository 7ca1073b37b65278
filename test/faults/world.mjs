import { Allocator } from 'vkmem';

export const BUFFER = { size: 4096, usage: ['storage-buffer'] };
export const IMAGE = { format: 'r8g8b8a8-unorm', extent: { width: 32, height: 32 }, usage: ['sampled'] };
export const BYTES = new Uint8Array(BUFFER.size).fill(1);

/** One of each kind of object that can be disposed, by name. */
export function populate(device) {
  const allocator = new Allocator(device);
  const sample = { ...BUFFER, hostAccess: 'random' };
  const pool = allocator.createPool({ sample, exportable: true, blockSize: 2 ** 16 });
  const buffer = pool.createBuffer(BUFFER);
  const image = allocator.createImage({ ...IMAGE, exportable: true, dedicated: true });

  const plain = () => device.createBuffer({ ...BUFFER, usage: ['transfer-src', 'transfer-dst'] });
  const [bound, alias, unbound] = [plain(), plain(), plain()];
  const { size, memoryTypeBits } = bound.memoryRequirements;
  const memoryTypeIndex = device.findMemoryType({ memoryTypeBits, required: ['host-visible'] });
  const memory = device.allocateMemory({ allocationSize: size, memoryTypeIndex });
  bound.bind(memory);
  const allocation = allocator.allocate({ ...alias.memoryRequirements, hostAccess: 'random' });
  alias.bind(allocation);

  const [exported, exportedImage] = [buffer.export(), image.export()];
  const imports = {
    importedBuffer: device.importBuffer(exported),
    importedMemory: device.importMemory(exported),
    importedImage: device.importImage(exportedImage),
    importedImageAgain: device.importImage(exportedImage),
  };
  return {
    allocator,
    pool,
    buffer,
    image,
    bound,
    alias,
    unbound,
    memory,
    allocation,
    exported,
    exportedImage,
    ...imports,
    device,
  };
}

/** Disposes all but the device, which may then hold nothing but a staging buffer. */
export function clear({ device, ...objects }) {
  for (const object of Object.values(objects)) object.dispose();
  return device.disposed ? 0 : device.usage().allocationCount;
}
