// Real dma-bufs and fences, for the scenarios that run in the guest. Each fd that comes from here is the caller's.
import { openSync } from 'node:fs';
import { createRequire } from 'node:module';

const addon = createRequire(import.meta.url)('../../../build/beds/kernel_buffers.node');

// Fences live as long as this file. It is opened on loading, so that a scenario's count of fds does not see it appear.
const vgem = openSync('/dev/dri/card0', 'r+');

/** A dma-buf over ordinary memory. `size` is a multiple of the page size. */
export const udmabuf = (size) => addon.udmabuf(size);

/** A dma-buf from the system's dma-heap, of `size` rounded up to pages. */
export const heapBuffer = (size, { readOnly = false } = {}) => addon.heapBuffer(size, readOnly);

/** A dma-buf that a DRM driver has exported, of `size` rounded up to pages. */
export const vgemBuffer = (size, { readOnly = false } = {}) => addon.vgemBuffer(size, readOnly);

/** All of a dma-buf, as the kernel shows it. Waits for no fence. */
export const readDmaBuf = (fd) => addon.read(fd);

/** Writes a Uint8Array into a dma-buf. Waits for no fence. */
export const writeDmaBuf = (fd, bytes, offset = 0) => addon.write(fd, bytes, offset);

/**
 * Puts the pending fence of a writer, or of a reader, on any dma-buf, and returns the function that signals it. vgem
 * refuses a fence that would have to wait for another, and signals a forgotten one after ten seconds.
 */
export function attachFence(fd, access = 'write') {
  const fence = addon.attachFence(vgem, fd, access === 'write');
  return () => addon.signalFence(vgem, fence);
}

/** A sync file of the fences that `access` to a dma-buf has to wait for. */
export const exportSyncFile = (fd, access = 'read') => addon.exportSyncFile(fd, access === 'write');

/** Adds a sync file's fence to a dma-buf, as that of a writer or of a reader. */
export const importSyncFile = (fd, syncFile, access = 'write') =>
  addon.importSyncFile(fd, syncFile, access === 'write');

/** Whether a sync file is signalled, or a dma-buf has no pending writer. */
export const isSignalled = (fd) => addon.isSignalled(fd);

/** The two vivid cameras, by the V4L2 API that each speaks. */
export const CAMERAS = { singlePlanar: '/dev/video0', multiPlanar: '/dev/video1' };

/**
 * Captures a frame, and returns `{ fd, stride, size }` for each of its dma-bufs. `fourcc` is V4L2's: 'NV12' has both
 * planes in one dma-buf, and 'NM12' one for each. The sizes include 320 x 180, 640 x 360 and 1280 x 720. A `stride`
 * pads the rows.
 */
export function cameraFrame({ fourcc = 'NV12', width = 640, height = 360, stride = 0, readOnly = false } = {}) {
  return addon.cameraFrame(CAMERAS.multiPlanar, Buffer.from(fourcc).readUInt32LE(), width, height, stride, readOnly);
}
