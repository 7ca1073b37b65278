import { readFileSync, writeFileSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import { provide } from '../setup/index.mjs';
import { root } from '../support/process.mjs';

const FALSE_REPORTS = JSON.parse(readFileSync(join(root, 'test/layer-gate/false-reports.json'), 'utf8'));

const logIn = (folder) => join(folder, 'layer.log');

/** What test/layer-gate/recorder.cc wrote. A record without an id stands for a new instance. */
function readRecords(folder) {
  const records = readFileSync(logIn(folder), 'utf8').split('\0').slice(0, -1);
  return records.map((record) => {
    const [file, id, ...message] = record.split('\n');
    return { file, id, message: message.join('\n') };
  });
}

/**
 * Puts every instance that is made through the loader under the Khronos layer, with synchronisation validation.
 * `falseReports` maps the ids that are allowed to the reason why.
 */
export function layerGate(folder, falseReports = FALSE_REPORTS) {
  provide('vulkan-headers');
  writeFileSync(logIn(folder), '');
  const { VK_ADD_LAYER_PATH: khronos } = provide('validation-layer').env;
  return {
    env: {
      VK_ADD_LAYER_PATH: [join(root, 'build/layer-gate'), khronos].join(delimiter),
      VK_INSTANCE_LAYERS: ['VK_LAYER_VKMEM_recorder', 'VK_LAYER_KHRONOS_validation'].join(delimiter),
      VK_KHRONOS_VALIDATION_VALIDATE_SYNC: 'true',
      VK_KHRONOS_VALIDATION_CHECK_SHADERS_CACHING: 'false',
      VKMEM_TEST_LAYER_LOG: logIn(folder),
    },
    findings() {
      const records = readRecords(folder);
      if (records.length === 0) return ['VKMEM_TEST_LAYER is set, but no instance was made under the layer.'];
      const errors = records.filter(({ id }) => id && !Object.hasOwn(falseReports, id));
      const distinct = new Map(errors.map(({ file, id, message }) => [`${id} in ${file}`, message]));
      return [...distinct].map(([title, message]) => `The Khronos layer reports ${title}:\n${message}`);
    },
  };
}

/** Lists the test files that reached a real driver: only those are worth repeating on another one. */
export function listRealDriverTests(folder) {
  const files = new Set(readRecords(folder).map(({ file }) => `${file}\n`));
  writeFileSync(join(root, 'build/real-driver-tests.txt'), [...files].sort().join(''));
}
