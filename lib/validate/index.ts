// The entry of `vkmem/validate`. Nothing that it reaches may load the addon.
export { ValidationError, VkmemError, type Violation } from '../base/errors.js';
export type * from '../chain/index.js';
export type { DeviceProfile } from '../vk/profile.js';
export { rules, type RuleInfo } from './catalogue.js';
export type { Unchecked, ValidationResult } from './check.js';
export type { AllocateFacts, PayloadFacts, ResourceFacts } from './facts.js';
export { validateAllocateInfo } from './standalone.js';
export type { ValidationWarning } from './warnings.js';
