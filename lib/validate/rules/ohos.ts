// Importing OpenHarmony's native buffers, of which the specification asks only that they exist.
import { isLive } from '../checks/payload.js';
import { given, rule, violation } from '../rule.js';

export const ohos = [
  given('importOhos', () => [
    rule(
      'VUID-VkImportNativeBufferInfoOHOS-buffer-parameter',
      'A native buffer is valid',
      ({ importOhos }, _, { valid }) => {
        if (importOhos.buffer !== 0n) return isLive(importOhos, 'buffer', 'native buffer', valid);
        return violation(importOhos, 'buffer', 'is null; give one, or drop the structure');
      },
    ),
  ]),
];
