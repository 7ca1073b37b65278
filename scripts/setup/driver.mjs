import { buildBeds } from '../beds/build.mjs';
import { CHIPS, findChip } from '../beds/chips.mjs';
import { chipEnvironment, lavapipeEnvironment, MESA_NODE } from '../beds/mesa.mjs';
import { root, ScriptError, succeeds } from '../support/process.mjs';
import { isRoot } from './apt.mjs';
import { locate, provide } from './index.mjs';

const NAMED_DRIVERS = ['lavapipe-22', 'lavapipe-25', 'swiftshader'];

/** A manifest proves nothing: a vendor's driver without its GPU offers no device. So this asks the built package. */
function hasDevice() {
  return succeeds(process.execPath, ['-e', "process.exit(require('vkmem').listDevices().length ? 0 : 1)"], {
    cwd: root,
  });
}

/** The machine's own driver, else lavapipe, which root installs and anyone else gets in the cache. */
function defaultEnvironment() {
  const { VK_DRIVER_FILES, VK_ICD_FILENAMES } = process.env;
  // Whoever has chosen a driver is better served by its error than by another driver.
  if (VK_DRIVER_FILES || VK_ICD_FILENAMES || hasDevice()) return {};

  console.error('This machine has no Vulkan device, so lavapipe, a software driver, is used.');
  return (locate('cached-lavapipe') ?? provide(isRoot ? 'system-lavapipe' : 'cached-lavapipe')).env ?? {};
}

/** Returns the `env` that selects the driver to run on, and the command that stands for `node` with it. */
export function provideDriver({ name = process.env.VKMEM_TEST_DRIVER, node = process.execPath } = {}) {
  if (!name) return { env: defaultEnvironment(), node };
  if (NAMED_DRIVERS.includes(name)) {
    provide('loader');
    return { env: provide(name).env, node };
  }
  const onMesa = (env) => ({ env: { ...env, VKMEM_BED_NODE: node }, node: MESA_NODE });
  if (name === 'lavapipe-26') return onMesa(lavapipeEnvironment());

  const chip = findChip(name);
  if (!chip) {
    const names = [...NAMED_DRIVERS, 'lavapipe-26', ...CHIPS].join(' ');
    throw new ScriptError(`VKMEM_TEST_DRIVER is "${name}"; expected one of: ${names}`);
  }
  buildBeds();
  return onMesa(chipEnvironment(chip));
}
