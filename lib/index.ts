import './base/globals.js';

export { ValidationError, VkmemError, VulkanError, type ErrorCode, type Violation } from './base/errors.js';
export type { WaitOptions } from './base/wait.js';
export type * from './chain/index.js';
export type { Unchecked, ValidationResult } from './validate/check.js';
export type { AllocateFacts, PayloadFacts, ResourceFacts } from './validate/facts.js';
export type { ValidationWarning } from './validate/warnings.js';
export type {
  BufferCreateFlag,
  BufferUsage,
  DeviceType,
  Format,
  HandleType,
  ImageCreateFlag,
  ImageLayout,
  ImageTiling,
  ImageType,
  ImageUsage,
  MemoryAllocateFlag,
  MemoryPropertyFlag,
  SemaphoreHandleType,
} from './vk/generated/enums.js';
export type { Mask } from './vk/names.js';
export type {
  DeviceFeatures,
  DeviceLimits,
  DeviceProfile,
  ExternalSupport,
  HandleTypeSupport,
  MemoryHeapFlag,
  SemaphoreSupport,
} from './vk/profile.js';
export * from './handles/index.js';
export * from './device/index.js';
export * from './allocator/index.js';
export * from './channel/index.js';
export * from './stream/index.js';
