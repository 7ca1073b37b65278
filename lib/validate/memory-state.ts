import type { ImportKind } from '../chain/link.js';
import type { Reference } from '../chain/reference.js';
import type { Request } from '../chain/request.js';
import type { DeviceCapabilities } from './capabilities.js';

/** What has to be remembered of an allocation for the rules of binding, mapping and exporting it. */
export class MemoryState {
  readonly capabilities: DeviceCapabilities;
  readonly size: number;
  readonly memoryTypeIndex: number;
  readonly propertyFlags: number;
  readonly allocateFlags: number;
  /** The effective mask. */
  readonly deviceMask: number;
  readonly exportTypes: number;
  readonly importKind: ImportKind | undefined;
  /** 0 for memory that was not imported, or came from a buffer collection. */
  readonly importType: number;
  /** The resource in `VkMemoryDedicatedAllocateInfo`, or the tensor that it is dedicated to. */
  readonly dedicated: Reference | undefined;
  /** Kept up to date by the memory's owner. */
  mapped = false;

  /** `size` differs from `allocationSize` only where the driver takes it from the payload or the image. */
  constructor(request: Request, device: DeviceCapabilities, size = request.allocationSize) {
    const { memoryTypeIndex, imported, dedicatedInfo } = request;
    this.capabilities = device;
    this.size = size;
    this.memoryTypeIndex = memoryTypeIndex;
    this.propertyFlags = device.memoryTypes[memoryTypeIndex]?.propertyFlags ?? 0;
    this.allocateFlags = request.allocateFlags;
    this.deviceMask = device.deviceMaskOf(request);
    this.exportTypes = request.exportTypes;
    this.importKind = imported?.kind;
    this.importType = imported?.handleType ?? 0;
    this.dedicated = dedicatedInfo?.image ?? dedicatedInfo?.buffer ?? request.dedicatedTensor?.tensor;
  }
}
