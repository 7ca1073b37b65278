import { object } from '../base/arguments.js';
import type { AllocateChain, MemoryAllocateInfo } from '../chain/allocate-info.js';
import { parseAllocateInfo } from '../chain/parse.js';
import type { DeviceProfile } from '../vk/profile.js';
import { DeviceCapabilities } from './capabilities.js';
import { validateRequest, type ValidationResult } from './check.js';
import type { AllocateFacts } from './facts.js';
import { FACT_KEYS, readFacts } from './read-facts.js';
import { readProfile } from './read-profile.js';

/**
 * Checks a request against the profile of any device, with no driver. A broken rule is reported in the result. Input
 * that is no request, profile or fact at all throws a `TypeError` or `RangeError`, and a profile or descriptor of an
 * unknown version a `VkmemError`.
 */
export function validateAllocateInfo<const Chain extends AllocateChain>(
  info: MemoryAllocateInfo<Chain>,
  context: AllocateFacts & { readonly profile: DeviceProfile },
): Required<ValidationResult> {
  const request = parseAllocateInfo(info);
  const facts = readFacts(object(context, 'context'), 'context', ['profile', ...FACT_KEYS]);
  return validateRequest(request, new DeviceCapabilities(readProfile(context.profile)), facts);
}
