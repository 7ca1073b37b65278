// The other process of the scenarios. It does as it is asked, on the resources that it has been given so far.
import { Allocator, connect, ExternalHandle } from 'vkmem';
import { assertPattern, BUFFER, pattern } from '../support/fixtures.mjs';
import { openSharingDevice } from '../support/platform.mjs';

const device = openSharingDevice();
const resources = [];

function take(exported) {
  const isImage = exported.descriptor.resource.kind === 'image';
  resources.push(isImage ? device.importImage(exported) : device.importBuffer(exported));
  exported.handle.dispose();
}

const VERBS = {
  import: (_, attachments) => attachments.forEach(take),
  adopt: ({ value, descriptor }) => take({ handle: ExternalHandle.adopt(descriptor.handleType, value), descriptor }),
  check: async ({ index = 0, seed, size }) => assertPattern(await resources[index].read(), seed, size),
  write: ({ index = 0, seed, size }) => resources[index].write(pattern(seed, size)),

  async export({ seed }) {
    const buffer = new Allocator(device).createBuffer({ ...BUFFER, exportable: true });
    await buffer.write(pattern(seed));
    return [buffer];
  },

  importByName({ name, allocationSize, memoryTypeIndex }) {
    const pNext = [{ sType: 'VkImportMemoryWin32HandleInfoKHR', handleType: 'opaque-win32', name }];
    const buffer = device.createBuffer({ ...BUFFER, handleTypes: ['opaque-win32'] });
    buffer.bind(device.allocateMemory({ allocationSize, memoryTypeIndex, pNext }));
    resources.push(buffer);
  },
};

const channel = await connect(process.argv[2]);
for await (const { message, attachments } of channel) {
  await channel.send({}, (await VERBS[message.verb](message, attachments)) ?? []);
}
