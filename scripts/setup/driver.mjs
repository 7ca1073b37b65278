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

/**
 * The environment that selects the driver to run on: the one named by VKMEM_TEST_DRIVER, else the machine's own,
 * else lavapipe, which root installs and anyone else gets in the cache.
 */
export function provideDriver() {
  const { VKMEM_TEST_DRIVER: named, VK_DRIVER_FILES, VK_ICD_FILENAMES } = process.env;
  if (named) {
    if (!NAMED_DRIVERS.includes(named)) {
      throw new ScriptError(`VKMEM_TEST_DRIVER is "${named}"; expected one of ${NAMED_DRIVERS.join(', ')}.`);
    }
    provide('loader');
    return provide(named).env;
  }
  // Whoever has chosen a driver is better served by its error than by another driver.
  if (VK_DRIVER_FILES || VK_ICD_FILENAMES || hasDevice()) return {};

  console.error('This machine has no Vulkan device, so lavapipe, a software driver, is used.');
  return (locate('cached-lavapipe') ?? provide(isRoot ? 'system-lavapipe' : 'cached-lavapipe')).env ?? {};
}
