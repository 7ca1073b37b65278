import { join } from 'node:path';
import { buildNative } from '../build/native.mjs';
import { provide } from '../setup/index.mjs';
import { root, run } from '../support/process.mjs';

export const BEDS_BUILD = join(root, 'build/beds');

/** Builds the native parts of test/beds. */
export function buildBeds() {
  provide('vulkan-headers');
  buildNative({ out: 'build/beds', target: 'beds', defines: { BED_HEADERS: provide('bed-headers').include } });
}

/** Apart from the rest, because only the guest needs it and EGL's headers. */
export function buildEglReader() {
  provide('opengl');
  const source = join(root, 'test/beds/guest/egl_read.c');
  run('cc', ['-Wall', '-Wextra', '-Werror', '-o', join(BEDS_BUILD, 'egl_read'), source, '-lEGL', '-lOpenGL']);
}
