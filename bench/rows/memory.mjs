import { provide } from '../../scripts/setup/index.mjs';
import { openTestDevice } from '../../test/support/device.mjs';
import { startNativePeer } from '../support/native-peer.mjs';
import { alternate } from '../support/rounds.mjs';
import { KIB, makeSteps, timed } from '../support/steps.mjs';

const SIZE = 64 * KIB;

/** `prepare(device, memoryTypeIndex)` gives our operation, which each round repeats `count` times. */
function compare({ work, count, env }, prepare) {
  const device = openTestDevice();
  const memoryTypeIndex = device.findMemoryType({ required: ['device-local'] });
  const operate = prepare(device, memoryTypeIndex);
  const steps = makeSteps(count, () => SIZE);
  const ours = timed(() => {
    for (let done = 0; done < count; done++) operate();
  });
  return alternate({ work: () => steps, ours, peer: startNativePeer(work, device, memoryTypeIndex, env) });
}

function allocateExportable(device, memoryTypeIndex) {
  return device.allocateMemory({
    allocationSize: SIZE,
    memoryTypeIndex,
    pNext: [{ sType: 'VkExportMemoryAllocateInfo', handleTypes: ['opaque-fd'] }],
  });
}

/** The chain is a constant, as it is to the C compiler. vkmem still reads and checks it on every call. */
export function allocateAndFree() {
  const { env } = provide('validation-layer');
  const pNext = [{ sType: 'VkMemoryAllocateFlagsInfo', flags: ['device-mask'], deviceMask: 1 }];
  return compare({ work: 'allocate', count: 20_000, env }, (device, memoryTypeIndex) => {
    return () => device.allocateMemory({ allocationSize: SIZE, memoryTypeIndex, pNext }).dispose();
  });
}

export function exportAndImport() {
  return compare({ work: 'export-import', count: 1_000 }, (device, memoryTypeIndex) => () => {
    const memory = allocateExportable(device, memoryTypeIndex);
    const exported = memory.export();
    device.importMemory(exported).dispose();
    exported.dispose();
    memory.dispose();
  });
}

export function cachedExport() {
  return compare({ work: 'dup', count: 50_000 }, (device, memoryTypeIndex) => {
    const memory = allocateExportable(device, memoryTypeIndex);
    return () => memory.exportHandle('opaque-fd').dispose();
  });
}
