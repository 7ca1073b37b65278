// Creating, exporting and importing semaphores.
import { bitsOf } from '../../base/bits.js';
import { semaphoreHandleTypes, type HandleType, type SemaphoreHandleType } from '../../vk/generated/enums.js';
import type { DeviceProfile } from '../../vk/profile.js';
import { rule, type Finding, type Rule } from '../rule.js';
import { showEnum } from '../show.js';

export interface SemaphoreInfo {
  readonly timeline: boolean;
  readonly initialValue: bigint;
  /** `VkExportSemaphoreCreateInfo::handleTypes`. */
  readonly exportTypes: number;
}

/** A semaphore at the moment of an export. */
export interface ExportSource extends Omit<SemaphoreInfo, 'initialValue'> {
  /** Whether this process has signalled it, and no wait or export has taken that signal. */
  readonly signaled: boolean;
  /** Whether a transfer is yet to wait for it. */
  readonly waitPending: boolean;
  /** Whether a transfer is yet to signal it. */
  readonly signalPending: boolean;
}

export interface SemaphoreImport {
  readonly handleType: HandleType | SemaphoreHandleType;
  /** The type of the semaphore that is to take the payload. */
  readonly timeline: boolean;
  /** What the descriptor says of the exporter; nothing for a bare handle. */
  readonly exporter: { readonly timeline?: boolean; readonly deviceUUID?: string; readonly driverUUID?: string };
}

type CreateRule = Rule<SemaphoreInfo, DeviceProfile, undefined>;
type ExportRule = Rule<ExportSource, SemaphoreHandleType, undefined>;
type ImportRule = Rule<SemaphoreImport, DeviceProfile, undefined>;

const FD_TYPES: readonly string[] = ['opaque-fd', 'sync-fd'];
const WIN32_TYPES: readonly string[] = ['opaque-win32', 'opaque-win32-kmt', 'd3d12-fence'];

export const kindOf = (timeline: boolean) => (timeline ? 'timeline' : 'binary');

function exportsTogether({ timeline, exportTypes }: SemaphoreInfo, { name, semaphores }: DeviceProfile): Finding {
  const offered = semaphores?.[kindOf(timeline)] ?? {};
  const exportable = semaphoreHandleTypes.all.filter((type) => offered[type]?.exportable);
  for (const bit of bitsOf(exportTypes)) {
    const has = `has ${showEnum(semaphoreHandleTypes, bit)}`;
    const type = exportable.find((each) => semaphoreHandleTypes.values[each] === bit);
    if (type === undefined) {
      const advice =
        exportable.length > 0 ? `give one of ${quoted(exportable)}` : 'take turns through messages instead';
      return {
        path: 'exportable',
        message: `${has}, as which ${name} exports no ${kindOf(timeline)} semaphore; ${advice}`,
      };
    }
    const clash = exportTypes & ~bit & ~semaphoreHandleTypes.parseMask(offered[type]!.compatibleHandleTypes, type);
    if (clash !== 0) {
      const problem = `${has}, which ${name} cannot combine with ${semaphoreHandleTypes.show(clash)}`;
      return { path: 'exportable', message: `${problem}; make one semaphore for each` };
    }
  }
}

export const createSemaphoreRules: readonly CreateRule[] = [
  rule(
    'VUID-VkSemaphoreTypeCreateInfo-timelineSemaphore-03252',
    'A timeline semaphore needs the timelineSemaphore feature',
    ({ timeline }, { name, features }) => {
      if (timeline && !features.timelineSemaphore) {
        const problem = `is true, but the timelineSemaphore feature is off on ${name}`;
        return { path: 'timeline', message: `${problem}; turn it on if the device has it, or use a binary semaphore` };
      }
    },
  ),
  rule(
    'VUID-VkSemaphoreTypeCreateInfo-semaphoreType-03279',
    'A binary semaphore has no initial value',
    ({ timeline, initialValue }) => {
      if (!timeline && initialValue !== 0n) {
        return {
          path: 'initialValue',
          message: `is ${initialValue}, but the semaphore is binary; give timeline: true`,
        };
      }
    },
  ),
  rule(
    'VUID-VkExportSemaphoreCreateInfo-handleTypes-01124',
    'The device can export such a semaphore as all of its handle types together',
    exportsTogether,
  ),
];

function wasRequested({ exportTypes }: ExportSource, type: SemaphoreHandleType): Finding {
  if ((exportTypes & semaphoreHandleTypes.values[type]) === 0) {
    const problem = `is '${type}', but the semaphore was created to export ${semaphoreHandleTypes.show(exportTypes)}`;
    return { path: 'type', message: `${problem}; name the type in "exportable"` };
  }
}

function isOneOf(known: readonly string[], type: string, path: string): Finding {
  if (!known.includes(type)) {
    return { path, message: `is '${type}', which no semaphore has on this platform; give one of ${quoted(known)}` };
  }
}

/** A sync file takes the signal out of its semaphore, where the other handle types refer to the semaphore itself. */
function asSyncFile(isBroken: (source: ExportSource) => boolean, problem: string): ExportRule['check'] {
  return (source, type) => {
    if (type === 'sync-fd' && isBroken(source)) return { path: 'type', message: `is 'sync-fd', but ${problem}` };
  };
}

export const exportSemaphoreRules: Readonly<Record<'fd' | 'win32', readonly ExportRule[]>> = {
  fd: [
    rule(
      'VUID-VkSemaphoreGetFdInfoKHR-handleType-01132',
      'An fd has a handle type that its semaphore was created to export',
      wasRequested,
    ),
    rule(
      'VUID-VkSemaphoreGetFdInfoKHR-handleType-01134',
      'No sync file is exported from a semaphore that is being waited for',
      asSyncFile(({ waitPending }) => waitPending, 'a transfer is yet to wait for the semaphore; await that transfer'),
    ),
    rule(
      'VUID-VkSemaphoreGetFdInfoKHR-handleType-01135',
      'A sync file is exported from a semaphore that has been signalled',
      asSyncFile(
        ({ timeline, signaled, signalPending }) => !timeline && !signaled && !signalPending,
        'the semaphore is not signalled; signal it before each such export, which takes the signal with it',
      ),
    ),
    rule(
      'VUID-VkSemaphoreGetFdInfoKHR-handleType-01136',
      "A semaphore's exported fd is an opaque fd or a sync file",
      (_, type) => isOneOf(FD_TYPES, type, 'type'),
    ),
    rule(
      'VUID-VkSemaphoreGetFdInfoKHR-handleType-03253',
      'A sync file is exported from a binary semaphore',
      asSyncFile(({ timeline }) => timeline, "the semaphore is a timeline; export it as 'opaque-fd'"),
    ),
    rule(
      'VUID-VkSemaphoreGetFdInfoKHR-handleType-03254',
      'A sync file is exported only after its signal has been submitted',
      asSyncFile(
        ({ timeline, signaled, signalPending }) => !timeline && !signaled && signalPending,
        'the transfer that signals the semaphore has not ended; await it first',
      ),
    ),
  ],
  win32: [
    rule(
      'VUID-VkSemaphoreGetWin32HandleInfoKHR-handleType-01126',
      'A Win32 handle has a type that its semaphore was created to export',
      wasRequested,
    ),
    rule(
      'VUID-VkSemaphoreGetWin32HandleInfoKHR-handleType-01131',
      "A semaphore's exported Win32 handle is an NT or a global share handle",
      (_, type) => isOneOf(WIN32_TYPES, type, 'type'),
    ),
  ],
};

function isFromThisDevice({ exporter }: SemaphoreImport, profile: DeviceProfile): Finding {
  return (['deviceUUID', 'driverUUID'] as const)
    .filter((member) => exporter[member] !== undefined && exporter[member] !== profile[member])
    .map((member) => ({
      path: `descriptor.${member}`,
      message: `is ${exporter[member]!}, but ${profile.name} has ${profile[member]}; open the exporter's device, with the same driver`,
    }));
}

function hasExportersType({ timeline, exporter }: SemaphoreImport): Finding {
  if (exporter.timeline === !timeline) {
    const problem = `is ${timeline}, but the exported semaphore is ${kindOf(!timeline)}`;
    return { path: 'timeline', message: `${problem}; leave the option out` };
  }
}

export const importSemaphoreRules: Readonly<Record<'fd' | 'win32', readonly ImportRule[]>> = {
  fd: [
    rule(
      'VUID-VkImportSemaphoreFdInfoKHR-handleType-01143',
      'A semaphore imports an opaque fd or a sync file',
      ({ handleType }) => isOneOf(FD_TYPES, handleType, 'handle.type'),
    ),
    rule(
      'VUID-VkImportSemaphoreFdInfoKHR-fd-01544',
      "A semaphore's opaque fd comes from the same device and driver",
      isFromThisDevice,
    ),
    rule(
      'VUID-VkImportSemaphoreFdInfoKHR-handleType-03264',
      'An fd is imported into a semaphore of the type that it was exported from',
      hasExportersType,
    ),
    rule(
      'VUID-VkImportSemaphoreFdInfoKHR-flags-03323',
      'A sync file is imported temporarily, and so into a binary semaphore',
      ({ handleType, timeline }) => {
        if (handleType === 'sync-fd' && timeline) {
          return { path: 'timeline', message: 'is true, but a sync file is signalled only once; leave the option out' };
        }
      },
    ),
  ],
  win32: [
    rule(
      'VUID-VkImportSemaphoreWin32HandleInfoKHR-handleType-01140',
      'A semaphore imports an opaque Win32 handle or a D3D12 fence',
      ({ handleType }) => isOneOf(WIN32_TYPES, handleType, 'handle.type'),
    ),
    rule(
      'VUID-VkImportSemaphoreWin32HandleInfoKHR-handle-01542',
      "A semaphore's opaque Win32 handle comes from the same device and driver",
      isFromThisDevice,
    ),
    rule(
      'VUID-VkImportSemaphoreWin32HandleInfoKHR-handleType-03262',
      'A Win32 handle is imported into a semaphore of the type that it was exported from',
      hasExportersType,
    ),
  ],
};

function quoted(names: readonly string[]): string {
  return names.map((name) => `'${name}'`).join(', ');
}
