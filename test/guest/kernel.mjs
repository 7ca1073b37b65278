// Checks the guest itself: the other scenarios mean nothing unless its dma-bufs and fences are real.
import assert from 'node:assert/strict';
import { closeSync, readlinkSync } from 'node:fs';
import * as kernel from '../beds/guest/kernel.mjs';

export const scenarios = {
  'each source gives a dma-buf that keeps its bytes'() {
    for (const create of [kernel.udmabuf, kernel.heapBuffer, kernel.vgemBuffer]) {
      const fd = create(8192);
      assert.match(readlinkSync(`/proc/self/fd/${fd}`), /^\/dmabuf:/);
      kernel.writeDmaBuf(fd, Uint8Array.of(1, 2, 3), 8189);
      assert.deepEqual([...kernel.readDmaBuf(fd).subarray(8188)], [0, 1, 2, 3]);
      closeSync(fd);
    }
  },

  'a fence is pending on its dma-buf, in a sync file and on another dma-buf, until it is signalled'() {
    const [first, second] = [kernel.udmabuf(4096), kernel.heapBuffer(4096)];
    const signal = kernel.attachFence(first);
    const syncFile = kernel.exportSyncFile(first);
    kernel.importSyncFile(second, syncFile);
    const fds = [first, syncFile, second];
    assert.deepEqual(fds.map(kernel.isSignalled), [false, false, false]);
    signal();
    assert.deepEqual(fds.map(kernel.isSignalled), [true, true, true]);
    fds.forEach((fd) => closeSync(fd));
  },

  'the camera gives a picture in one dma-buf, or in one for each plane'() {
    const size = { width: 320, height: 180, stride: 384 };
    const buffers = ['NV12', 'NM12'].flatMap((fourcc) => kernel.cameraFrame({ fourcc, ...size }));
    assert.deepEqual(
      buffers.map(({ stride, size }) => [stride, size]),
      [270, 180, 90].map((rows) => [384, 384 * rows]),
    );
    for (const { fd } of buffers) {
      assert.ok(new Set(kernel.readDmaBuf(fd).subarray(0, 320)).size > 4, 'The first row has no colour bars');
      closeSync(fd);
    }
  },
};
