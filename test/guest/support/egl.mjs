// Has Mesa's EGL and OpenGL ES, which know the fourccs without us, say what colours a frame has.
import assert from 'node:assert/strict';
import { spawnSync } from 'node:child_process';
import { join } from 'node:path';
import { BEDS_BUILD } from '../../../scripts/beds/build.mjs';
import { locate } from '../../../scripts/setup/index.mjs';

/** The RGBA bytes of each `DmaBuf`, all read by one process, which is slow to start. */
export function readWithEgl(frames) {
  const [mesa, egl] = [locate('mesa-26'), locate('egl-26')];
  const fds = [...new Set(frames.flatMap(({ planes }) => planes.map(({ fd }) => fd)))];
  const words = frames.map(({ fourcc, width, height, modifier, planes }) => {
    const layout = planes.flatMap(({ fd, offset, stride }) => [3 + fds.indexOf(fd), offset, stride]);
    return [Buffer.from(fourcc).readUInt32LE(), width, height, modifier, ...layout].join(' ');
  });
  const program = ['--library-path', `${egl.libraries}:${mesa.libraries}`, join(BEDS_BUILD, 'egl_read')];
  const { status, stdout, stderr } = spawnSync(mesa.linker, [...program, ...words], {
    env: { __EGL_VENDOR_LIBRARY_FILENAMES: egl.vendor, LIBGL_ALWAYS_SOFTWARE: '1', MESA_SHADER_CACHE_DISABLE: 'true' },
    stdio: ['ignore', 'pipe', 'pipe', ...fds],
  });
  let at = 0;
  const pictures = frames.map(({ width, height }) => stdout.subarray(at, (at += 4 * width * height)));
  assert.equal(status, 0, `At '${frames[pictures.findIndex(({ length }) => length === 0)]?.fourcc}': ${stderr}`);
  return pictures;
}
