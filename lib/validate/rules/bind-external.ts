// Three rules of allocating depend on the resource, which memory that is not dedicated meets only when it is bound. So
// they are checked again then, under the same identifiers.
import type { ImportKind } from '../../chain/link.js';
import { handleTypes } from '../../vk/generated/enums.js';
import type { Support } from '../capabilities.js';
import { whyNotExportable } from '../checks/exportable.js';
import { DEDICATED_ONLY, EXPORTABLE, IMPORTABLE, showTypesWith, typesWith } from '../checks/support.js';
import type { MemoryState } from '../memory-state.js';
import { showType } from '../show.js';
import type { Rule } from '../rule.js';

/** Takes the memory, what the device supports for the resource, and the resource's kind. */
type ExternalRule = Pick<Rule<MemoryState, Support, string>, 'vuid' | 'check'>;

/** The other kinds of import have no such rule. */
const IMPORT_SUPPORT: Readonly<Partial<Record<ImportKind, string>>> = {
  fd: 'VUID-VkImportMemoryFdInfoKHR-handleType-00667',
  win32: 'VUID-VkImportMemoryWin32HandleInfoKHR-handleType-00658',
  host: 'VUID-VkImportMemoryHostPointerInfoEXT-handleType-01747',
  android: 'VUID-VkImportAndroidHardwareBufferInfoANDROID-buffer-01880',
  screen: 'VUID-VkImportScreenBufferInfoQNX-buffer-08966',
  metal: 'VUID-VkImportMemoryMetalHandleInfoEXT-handleType-10408',
};

export const bindExternalRules: readonly ExternalRule[] = [
  {
    vuid: 'VUID-VkExportMemoryAllocateInfo-handleTypes-00656',
    check({ capabilities: device, exportTypes }, support, kind) {
      const why = whyNotExportable(exportTypes, 0, support, device);
      if (why === undefined) return;
      const advice = `allocate memory for this ${kind} that exports only from ${showTypesWith(EXPORTABLE, [support], device)}`;
      return { path: 'memory', message: `exports ${handleTypes.show(exportTypes)}, but ${why}; ${advice}` };
    },
  },

  {
    vuid: 'VUID-VkMemoryAllocateInfo-pNext-00639',
    check({ capabilities: device, exportTypes, dedicated }, support, kind) {
      const types = dedicated === undefined ? typesWith(DEDICATED_ONLY, exportTypes, support, device) : 0;
      if (types === 0) return;
      const problem = `exports ${handleTypes.show(types)}, which for this ${kind} needs dedicated memory`;
      return { path: 'memory', message: `${problem}; allocate that with a VkMemoryDedicatedAllocateInfo for it` };
    },
  },

  ...Object.entries(IMPORT_SUPPORT).map(([ofKind, vuid]): ExternalRule => ({
    vuid,
    check({ capabilities: device, importKind, importType }, support, kind) {
      if (importKind !== ofKind || typesWith(IMPORTABLE, importType, support, device) !== 0) return;
      const problem = `was imported as ${showType(importType)}, but for this ${kind} the device imports only`;
      const advice = `create the ${kind} with other options, or import another handle type`;
      return { path: 'memory', message: `${problem} ${showTypesWith(IMPORTABLE, [support], device)}; ${advice}` };
    },
  })),
];
