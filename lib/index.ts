export { ValidationError, VkmemError, VulkanError, type ErrorCode, type Violation } from './base/errors.js';
export type { Mask } from './vk/names.js';
export type { DeviceFeatures, DeviceLimits, DeviceProfile, ExternalSupport } from './vk/profile.js';
export * from './handles/index.js';
export * from './device/index.js';
export * from './allocator/index.js';
export * from './channel/index.js';
