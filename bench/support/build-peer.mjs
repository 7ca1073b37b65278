import { join } from 'node:path';
import { provide } from '../../scripts/setup/index.mjs';
import { capture, root } from '../../scripts/support/process.mjs';

/** Builds bench/peer if it has changed, and gives the program's path. */
export function buildPeer() {
  const folder = join(root, 'build/bench');
  const headers = [`-DVULKAN_HEADERS=${provide('vulkan-headers').include}`, `-DVMA_HEADERS=${provide('vma').include}`];
  capture('cmake', ['-S', 'bench/peer', '-B', folder, '-G', 'Ninja', ...headers]);
  capture('cmake', ['--build', folder]);
  return join(folder, 'peer');
}
