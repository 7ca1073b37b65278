import { hasBit } from '../base/bits.js';
import type { DeviceCapabilities } from '../validate/capabilities.js';
import type { MemoryState } from '../validate/memory-state.js';

/** What this device object holds of one heap. */
export interface HeapUsage {
  /** Bytes that were allocated here. */
  readonly createdBytes: number;
  /** Bytes that were imported. They count against this process, although they take no more of the heap. */
  readonly importedBytes: number;
  /** Both together, as they weigh on each physical device of the group. */
  readonly bytesPerDevice: readonly number[];
}

/** The live `VkDeviceMemory` objects of a device, staging buffers included. */
export interface DeviceUsage {
  /** What counts toward `maxMemoryAllocationCount`, imports included. */
  readonly allocationCount: number;
  /** How many of those are imports. */
  readonly importCount: number;
  /** By heap index. */
  readonly heaps: readonly HeapUsage[];
}

export class UsageCounter implements DeviceUsage {
  allocationCount = 0;
  importCount = 0;
  readonly heaps: readonly { createdBytes: number; importedBytes: number; bytesPerDevice: number[] }[];
  readonly #capabilities: DeviceCapabilities;

  constructor(capabilities: DeviceCapabilities) {
    const { memoryHeaps, deviceGroup } = capabilities.profile;
    this.heaps = memoryHeaps.map(() => ({
      createdBytes: 0,
      importedBytes: 0,
      bytesPerDevice: deviceGroup.deviceUUIDs.map(() => 0),
    }));
    this.#capabilities = capabilities;
  }

  /** `count` is 1 for an allocation and -1 for its end. */
  record(count: 1 | -1, { memoryTypeIndex, size, deviceMask, importKind }: MemoryState): void {
    // With validation off, a driver may accept a memory type that it does not have.
    const heap = this.heaps[this.#capabilities.memoryTypes[memoryTypeIndex]?.heapIndex ?? 0]!;
    this.allocationCount += count;
    if (importKind === undefined) {
      heap.createdBytes += count * size;
    } else {
      this.importCount += count;
      heap.importedBytes += count * size;
    }
    const charged = this.#capabilities.chargedDevices(memoryTypeIndex, deviceMask);
    const { bytesPerDevice } = heap;
    for (let i = 0; i < bytesPerDevice.length; i++) if (hasBit(charged, i)) bytesPerDevice[i]! += count * size;
  }

  snapshot(): DeviceUsage {
    return { allocationCount: this.allocationCount, importCount: this.importCount, heaps: structuredClone(this.heaps) };
  }
}
