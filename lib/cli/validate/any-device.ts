// Checks a request when no profile is given. The rules need a device, so they run on made-up ones at the extremes of
// what Vulkan allows: a rule broken on all of them is broken on any device, and one broken on some depends on which.
import {
  validateAllocateInfo,
  type AllocateFacts,
  type DeviceProfile,
  type MemoryAllocateInfo,
  type ValidationResult,
} from '../../validate/index.js';
import { handleTypes } from '../../vk/generated/enums.js';
import { chainLayouts } from '../../vk/generated/structures.js';
import { HANDLE_TYPE_EXTENSIONS } from '../../vk/handle-type-extensions.js';
import { FEATURES, type DeviceFeatures } from '../../vk/profile.js';

/** Of memory types, and of the devices in a group. */
const MOST = 32;
const UUID = '00000000-0000-0000-0000-000000000000';

function everyHandleType(dedicatedOnly: boolean): DeviceProfile['handleTypes'] {
  const { all } = handleTypes;
  const support = {
    exportable: true,
    importable: true,
    dedicatedOnly,
    compatibleHandleTypes: all,
    exportFromImportedHandleTypes: all,
  };
  return Object.fromEntries(all.map((type) => [type, { buffer: support, image: support }]));
}

function everyFeature(enabled: boolean): DeviceFeatures {
  return Object.fromEntries(FEATURES.map((name) => [name, enabled])) as DeviceFeatures;
}

function limits(most: number, alignment: number): DeviceProfile['limits'] {
  return {
    maxMemoryAllocationCount: most,
    maxMemoryAllocationSize: most,
    bufferImageGranularity: alignment,
    nonCoherentAtomSize: alignment,
    minImportedHostPointerAlignment: alignment,
    maxBufferDeviceAddressAllocationAlignment: most,
  };
}

const ABLEST: DeviceProfile = {
  version: 1,
  name: 'any device',
  type: 'other',
  apiVersion: '1.4.0',
  driver: '',
  vendorID: 0,
  deviceID: 0,
  deviceUUID: UUID,
  driverUUID: UUID,
  deviceGroup: { deviceUUIDs: Array<string>(MOST).fill(UUID), subsetAllocation: true },
  memoryHeaps: [{ size: Number.MAX_SAFE_INTEGER, flags: ['multi-instance'] }],
  memoryTypes: Array.from({ length: MOST }, () => ({ heapIndex: 0, propertyFlags: [] })),
  limits: limits(Number.MAX_SAFE_INTEGER, 1),
  features: everyFeature(true),
  extensions: [
    ...Object.values(chainLayouts).map(({ providedBy }) => providedBy),
    ...Object.values(HANDLE_TYPE_EXTENSIONS),
    'VK_EXT_zero_initialize_device_memory',
  ],
  handleTypes: everyHandleType(false),
};

const SINGLE_INSTANCE: DeviceProfile['memoryHeaps'] = [{ size: Number.MAX_SAFE_INTEGER, flags: [] }];

const POOREST: DeviceProfile = {
  ...ABLEST,
  apiVersion: '1.1.0',
  deviceGroup: { deviceUUIDs: [UUID], subsetAllocation: false },
  memoryHeaps: [{ size: 1, flags: [], tileMemory: true }],
  memoryTypes: ABLEST.memoryTypes.map(() => ({ heapIndex: 0, propertyFlags: ['protected', 'device-coherent'] })),
  limits: limits(1, 2 ** 52),
  features: everyFeature(false),
  extensions: [],
  handleTypes: {},
};

function extremes({ descriptor }: AllocateFacts): DeviceProfile[] {
  const profiles = [
    ABLEST,
    { ...ABLEST, memoryHeaps: SINGLE_INSTANCE },
    { ...ABLEST, handleTypes: everyHandleType(true) },
    POOREST,
    { ...POOREST, memoryTypes: POOREST.memoryTypes.slice(0, 1) },
  ];
  if (!descriptor) return profiles;
  // The device might be the one that exported the payload, with either kind of heap.
  const { deviceUUID, driverUUID, deviceUUIDs } = descriptor;
  const exporter = { ...ABLEST, deviceUUID, driverUUID, deviceGroup: { deviceUUIDs, subsetAllocation: true } };
  return [...profiles, exporter, { ...exporter, memoryHeaps: SINGLE_INSTANCE }];
}

/** The rules that depend on the device are listed as unchecked, and need `profile`. */
export function validateOnAnyDevice(info: MemoryAllocateInfo, facts: AllocateFacts): Required<ValidationResult> {
  const results = extremes(facts).map((profile) => validateAllocateInfo(info, { ...facts, profile }));
  const isCertain = ({ vuid }: { readonly vuid: string }): boolean =>
    results.every(({ violations }) => violations.some((violation) => violation.vuid === vuid));
  const doubtful = [
    ...results.flatMap(({ violations }) =>
      violations.map(({ vuid, currentVuid }) => ({ vuid, currentVuid, needs: 'profile' })),
    ),
    ...results.flatMap(({ unchecked }) => unchecked),
  ];
  return {
    violations: results[0]!.violations.filter(isCertain),
    unchecked: doubtful.filter(
      (rule, index) => !isCertain(rule) && index === doubtful.findIndex(({ vuid }) => vuid === rule.vuid),
    ),
    warnings: results[0]!.warnings,
  };
}
