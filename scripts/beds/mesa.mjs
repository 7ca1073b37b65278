// Runs Node on the drivers of Mesa 26. The hardware drivers need no GPU: docs/test-beds.md says how.
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { gunzipSync } from 'node:zlib';
import { provide } from '../setup/index.mjs';
import { selectDriver } from '../setup/kinds.mjs';
import { root } from '../support/process.mjs';
import { BEDS_BUILD } from './build.mjs';
import { HARDWARE_DRIVERS } from './chips.mjs';

/** The command that stands in for `node` wherever one of the environments below is set. */
export const MESA_NODE = join(root, 'test/beds/node');

/** Whether the archive gave the series of Mesa that the stand-in kernel was written for. */
export function isKnownMesa() {
  const changelog = join(provide('mesa-26').libraries, '../../share/doc/mesa-vulkan-drivers/changelog.Debian.gz');
  return gunzipSync(readFileSync(changelog)).toString().startsWith('mesa (26.1.');
}

function mesaEnvironment(manifest, preload = []) {
  return {
    ...selectDriver(manifest),
    VKMEM_BED_LINKER: provide('mesa-26').linker,
    VKMEM_BED_PRELOAD: preload.join(':'),
    // The system's implicit layers belong to another Mesa, so the loader is sent to a folder that has none.
    VK_IMPLICIT_LAYER_PATH: import.meta.dirname,
    MESA_VK_IGNORE_CONFORMANCE_WARNING: 'true',
    MESA_SHADER_CACHE_DISABLE: 'true',
  };
}

export const lavapipeEnvironment = () => mesaEnvironment(provide('mesa-26').lavapipe);

/** `name` is one of CHIPS. The result also replaces the environment of another chip. */
export function chipEnvironment(name) {
  const [driver, chip] = name.split(':');
  const { library, shim, variable } = HARDWARE_DRIVERS[driver];
  const { libraries } = provide('mesa-26');
  const preload = [join(BEDS_BUILD, 'drm_stand_in.so'), join(libraries, `lib${shim}_noop_drm_shim.so`)];
  return {
    ...mesaEnvironment(join(BEDS_BUILD, 'cpu_copies.json'), preload),
    VKMEM_BED_DRIVER: join(libraries, `libvulkan_${library}.so`),
    VKMEM_BED_CHIP: name,
    VKMEM_BED_I915: '',
    ...(variable && { [variable]: chip }),
  };
}
