import type { LogicalDevice } from '../driver/logical-device.js';
import { eligibleMemoryTypes, ON_REQUEST } from '../memory/memory-types.js';
import { memoryProperties } from '../vk/generated/enums.js';
import type { DeviceProfile } from '../vk/profile.js';

/**
 * What the host does through `map()`: nothing, write from front to back without reading, or anything.
 * `write` and `read` work whichever is given.
 */
export type HostAccess = 'none' | 'sequential-write' | 'random';

/** All that the choice of a memory type depends on, apart from which types the resource allows. */
export interface MemoryUsage {
  readonly hostAccess: HostAccess;
  readonly prefer: 'device' | 'host' | undefined;
  /** Memory property flags that the type must have. */
  readonly required: number;
  /** Those that it should have. They outweigh what the other members imply. */
  readonly preferred: number;
  /** Whether the device does more with the memory than copy to and from it. */
  readonly deviceUse: boolean;
}

const { values: flag } = memoryProperties;

/** Without resizable BAR the host sees about 256 MiB of a card's memory, and the driver wants some of that itself. */
const LARGEST_SMALL_BAR = 2 ** 30;

/** The types among `memoryTypeBits` that can serve, best first. Later ones are for when a heap is full. */
export function rankMemoryTypes(device: LogicalDevice, memoryTypeBits: number, usage: MemoryUsage): number[] {
  const { profile, capabilities } = device;
  const required = usage.required | (usage.hostAccess === 'none' ? 0 : flag['host-visible']);
  // Only a protected resource can use protected memory, so a preference is not enough for that.
  const asked = required | (usage.preferred & ~flag.protected);
  // The two AMD flags come together, so either one asks for both.
  const amd = flag['device-coherent'] | flag['device-uncached'];
  const unwanted = ON_REQUEST & ~asked & ~(asked & amd ? amd : 0);
  const unusable = profile.features.deviceCoherentMemory ? 0 : flag['device-coherent'];
  const missing = (flags: number) => memoryProperties.namesOf(usage.preferred & ~flags).length;

  const types = eligibleMemoryTypes(device, memoryTypeBits)
    .map((index) => ({ index, flags: capabilities.memoryTypes[index]!.propertyFlags }))
    .filter(({ flags }) => (flags & required) === required && (flags & (unwanted | unusable)) === 0)
    .filter(({ index }) => usage.hostAccess === 'none' || hasOneInstance(profile, index))
    // The sort is stable, and among equals Vulkan lists the faster type first.
    .sort((a, b) => missing(a.flags) - missing(b.flags) || penalty(a.flags, usage) - penalty(b.flags, usage))
    .map(({ index }) => index);

  if (wantsBar(usage, asked)) return types;
  const others = types.filter((index) => !isSmallBar(profile, index));
  return others.length > 0 ? others : types;
}

function wantsBar(usage: MemoryUsage, asked: number): boolean {
  if (usage.hostAccess === 'sequential-write' && wantsDeviceLocal(usage)) return true;
  return (asked & flag['device-local']) !== 0 && (asked & flag['host-visible']) !== 0;
}

function wantsDeviceLocal({ hostAccess, prefer, deviceUse }: MemoryUsage): boolean {
  if (prefer !== undefined) return prefer === 'device';
  return hostAccess === 'none' || (hostAccess === 'sequential-write' && deviceUse);
}

function penalty(flags: number, usage: MemoryUsage): number {
  const misplaced = Number(((flags & flag['device-local']) !== 0) !== wantsDeviceLocal(usage));
  const cached = Number((flags & flag['host-cached']) !== 0);
  switch (usage.hostAccess) {
    case 'none':
      return misplaced;
    case 'sequential-write':
      return 2 * misplaced + cached;
    case 'random':
      // Uncached reads are slower by far more than the bus costs the device.
      return 2 * (1 - cached) + misplaced;
  }
}

/** Memory that has an instance on each device of a group cannot be mapped. */
function hasOneInstance({ deviceGroup, memoryTypes, memoryHeaps }: DeviceProfile, index: number): boolean {
  const { flags } = memoryHeaps[memoryTypes[index]!.heapIndex]!;
  return deviceGroup.deviceUUIDs.length === 1 || !flags.includes('multi-instance');
}

function isSmallBar({ memoryTypes, memoryHeaps }: DeviceProfile, index: number): boolean {
  const { heapIndex, propertyFlags } = memoryTypes[index]!;
  const { size } = memoryHeaps[heapIndex]!;
  return (
    propertyFlags.includes('device-local') &&
    propertyFlags.includes('host-visible') &&
    size <= LARGEST_SMALL_BAR &&
    memoryHeaps.some((heap) => heap.flags.includes('device-local') && heap.size > size)
  );
}
