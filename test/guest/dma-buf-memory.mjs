// dma-bufs as plain memory and buffers, to and from the kernel's own exporters.
import assert from 'node:assert/strict';
import { createHash } from 'node:crypto';
import { readlinkSync } from 'node:fs';
import { Allocator, ExternalHandle } from 'vkmem';
import { cameraFrame, heapBuffer, readDmaBuf, udmabuf, vgemBuffer, writeDmaBuf } from '../beds/guest/kernel.mjs';
import { assertPattern, pattern, scoped } from '../scenarios/support/fixtures.mjs';
import { openTestDevice } from '../support/device.mjs';
import { runNode } from '../support/peer.mjs';
import { countFds } from '../support/resources.mjs';

const SIZE = 17 * 4096;
const BUFFER = { size: SIZE, usage: ['transfer-src', 'transfer-dst'] };
const MIB = 2 ** 20;

const adopt = (t, fd) => scoped(t, ExternalHandle.adopt('dma-buf', fd));

function importMemory(device, fd, allocationSize) {
  const memoryTypeIndex = device.findMemoryType({ memoryTypeBits: device.importableMemoryTypes(fd) });
  const pNext = [{ sType: 'VkImportMemoryFdInfoKHR', handleType: 'dma-buf', fd }];
  return device.allocateMemory({ allocationSize, memoryTypeIndex, pNext });
}

const importFromEachSource = (options) => async (t) => {
  const device = scoped(t, openTestDevice(options));
  for (const create of [udmabuf, heapBuffer, vgemBuffer]) {
    const handle = adopt(t, create(SIZE));
    writeDmaBuf(handle.value, pattern('theirs', SIZE));
    const fds = countFds();
    const buffer = device.createBuffer({ ...BUFFER, handleTypes: ['dma-buf'] });
    const memory = importMemory(device, handle, SIZE);
    buffer.bind(memory);
    assertPattern(await buffer.read(), 'theirs', SIZE);
    await buffer.write(pattern('ours', SIZE));
    buffer.dispose();
    memory.dispose();
    assert.equal(countFds(), fds, create.name);
    assertPattern(readDmaBuf(handle.value), 'ours', SIZE);
  }
};

export const scenarios = {
  'the host reads and writes the dma-bufs of udmabuf, dma-heap and vgem': importFromEachSource({}),
  'the queue reads and writes the dma-bufs of udmabuf, dma-heap and vgem': importFromEachSource({ forceStaging: true }),

  // Both are mapped as VM_PFNMAP, as the memory of most GPU drivers is.
  async 'a large copy works on mappings whose pages the kernel will not populate'(t) {
    const device = scoped(t, openTestDevice());
    const bytes = Buffer.alloc(3 * MIB, pattern('large', 4099));
    for (const create of [udmabuf, vgemBuffer]) {
      const handle = adopt(t, create(bytes.length));
      await scoped(t, device.importBuffer(handle)).write(bytes);
      assert.ok(bytes.equals(readDmaBuf(handle.value)), create.name);
      assert.ok(bytes.equals(await scoped(t, device.importBuffer(handle)).read()), create.name);
    }
  },

  async 'an export is a dma-buf that the kernel can map, and it imports by its descriptor'(t) {
    const [device, other] = [0, 1].map(() => scoped(t, openTestDevice()));
    const pool = new Allocator(device).createPool({ sample: BUFFER, exportable: ['dma-buf'] });
    const [, buffer] = [0, 1].map(() => pool.createBuffer(BUFFER));
    await buffer.write(pattern('ours', SIZE));
    const exported = scoped(t, buffer.export());
    const { handle, descriptor } = exported;
    assert.match(readlinkSync(`/proc/self/fd/${handle.value}`), /^\/dmabuf:/);
    assertPattern(readDmaBuf(handle.value).subarray(descriptor.offset, descriptor.offset + SIZE), 'ours', SIZE);

    writeDmaBuf(handle.value, pattern('theirs', SIZE), descriptor.offset);
    assertPattern(await other.importBuffer(exported).read(), 'theirs', SIZE);
  },

  async "the example imports a camera's dma-buf that it has inherited"(t) {
    const [{ fd, size }] = cameraFrame({ width: 320, height: 180 });
    adopt(t, fd);
    const example = new URL('../../examples/dma-buf.mjs', import.meta.url);
    const { stdout, stderr } = await runNode(example, ['3', String(size)], { stdio: ['pipe', 'pipe', 'pipe', fd] });
    assert.equal(stdout, `${createHash('sha256').update(readDmaBuf(fd).subarray(0, size)).digest('hex')}\n`, stderr);
  },

  'a read-only dma-buf is refused as that, with both sizes'(t) {
    const device = scoped(t, openTestDevice());
    const handle = adopt(t, heapBuffer(SIZE, { readOnly: true }));
    const fds = countFds();
    try {
      importMemory(device, handle, 4096);
      t.skip('this driver takes a read-only dma-buf');
    } catch ({ code, stack }) {
      assert.equal(code, 'VK_ERROR_INVALID_EXTERNAL_HANDLE');
      assert.match(stack, new RegExp(`4096 bytes of a dma-buf that holds ${SIZE} bytes; the fd is read-only.*O_RDWR`));
      assert.equal(countFds(), fds);
    }
  },

  'an import of more than a dma-buf holds is refused with both sizes, validated or not'(t) {
    const handle = adopt(t, udmabuf(SIZE));
    for (const validate of [true, false]) {
      const device = scoped(t, openTestDevice({ validate }));
      assert.throws(
        () => importMemory(device, handle, MIB),
        new RegExp(`${MIB}.* holds (only )?${SIZE} bytes; import no more`),
      );
    }
  },

  "an export above udmabuf's limit names that limit, not a full heap"(t) {
    const device = scoped(t, openTestDevice());
    const allocator = new Allocator(device);
    const limit = `udmabuf, which allows ${64 * MIB} bytes at most.*udmabuf.size_limit_mb`;
    // lavapipe 25 makes its opaque fds without udmabuf.
    for (const type of device.profile.driver.includes('Mesa 25') ? ['dma-buf'] : ['dma-buf', 'opaque-fd']) {
      assert.throws(() => allocator.createBuffer({ ...BUFFER, size: 65 * MIB, exportable: [type] }), {
        code: 'ERR_OUT_OF_MEMORY',
        message: new RegExp(`${65 * MIB} bytes.*${limit}`),
      });
    }
    const pNext = [{ sType: 'VkExportMemoryAllocateInfo', handleTypes: ['dma-buf'] }];
    assert.throws(() => device.allocateMemory({ allocationSize: 65 * MIB, memoryTypeIndex: 0, pNext }), {
      code: 'VK_ERROR_OUT_OF_DEVICE_MEMORY',
      message: new RegExp(`${limit}.*${65 * MIB} bytes`),
    });
  },
};
