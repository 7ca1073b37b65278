import { join } from 'node:path';
import { buildNative } from '../build/native.mjs';
import { provide } from '../setup/index.mjs';
import { root } from '../support/process.mjs';

export const BEDS_BUILD = join(root, 'build/beds');

/** Builds the native parts of test/beds. */
export function buildBeds() {
  provide('vulkan-headers');
  buildNative({ out: 'build/beds', target: 'beds', defines: { BED_HEADERS: provide('bed-headers').include } });
}
