import { locate } from '../../scripts/setup/index.mjs';

/** The environment in which `openDevice({ validationLayer: true })` finds the recent Khronos layer, if it is here. */
export const layerEnvironment = locate('validation-layer')?.env;

/**
 * Calls `open`, keeping the devices and processes that it starts out of the layer gate, whose run any layer error
 * fails. For tests that break Vulkan's rules on purpose. They can still ask for the layer themselves.
 */
export function outsideLayerGate(open) {
  const { VK_INSTANCE_LAYERS, VK_ADD_LAYER_PATH } = process.env;
  delete process.env.VK_INSTANCE_LAYERS;
  Object.assign(process.env, layerEnvironment);
  try {
    return open();
  } finally {
    if (VK_INSTANCE_LAYERS && VK_ADD_LAYER_PATH) Object.assign(process.env, { VK_INSTANCE_LAYERS, VK_ADD_LAYER_PATH });
  }
}
