// Runs the rules.
import type { RuleIdentifier, Violation } from '../base/errors.js';
import type { Request } from '../chain/request.js';
import type { SemaphoreHandleType } from '../vk/generated/enums.js';
import type { DeviceLimits, DeviceProfile } from '../vk/profile.js';
import type { DeviceCapabilities, Support } from './capabilities.js';
import { rulesFor } from './catalogue.js';
import { Facts, type DeviceQueries } from './gather.js';
import type { MemoryState } from './memory-state.js';
import type { GivenFacts } from './read-facts.js';
import { identify } from './renumbered.js';
import type { Finding, Rule } from './rule.js';
import { bindExternalRules } from './rules/bind-external.js';
import { bindRules, isPlainlyValid, type BindTarget } from './rules/bind.js';
import { fdHandleRules, win32HandleRules } from './rules/get-handle.js';
import { mapRules, rangeRules } from './rules/mapping.js';
import {
  createSemaphoreRules,
  exportSemaphoreRules,
  importSemaphoreRules,
  type ExportSource,
  type SemaphoreImport,
  type SemaphoreInfo,
} from './rules/semaphore-handles.js';
import { semaphoreUseRules, type SemaphoreUse } from './rules/semaphore-use.js';
import { warningsFor, type ValidationWarning } from './warnings.js';

/** A rule that applies to the request but could not be judged. */
export interface Unchecked extends RuleIdentifier {
  /** The fact that it lacks, such as `descriptor` or `payload.memoryTypeBits`. */
  readonly needs: string;
}

/** The verdict on one request. */
export interface ValidationResult {
  /** Every rule that the request breaks. */
  readonly violations: Violation[];
  /** The rules that apply, but lack a fact. */
  readonly unchecked: Unchecked[];
  /** What breaks no rule, but is likely to fail. Every result that vkmem gives has this list. */
  readonly warnings?: ValidationWarning[];
}

/** The checks below give undefined when all is well, so that passing allocates no list. */
type Violations = Violation[] | undefined;

export function checkRequest(
  request: Request,
  device: DeviceCapabilities,
  given: GivenFacts,
  queries?: DeviceQueries,
  unchecked?: Unchecked[],
): Violations {
  let found = run(
    rulesFor(request, device),
    request,
    device,
    new Facts(request, device, given, queries),
    undefined,
    unchecked,
  );
  if (!request.ambiguous) return found;
  for (const link of request.links) {
    const focused = request.focusedOn(link);
    found = run(
      rulesFor(focused, device),
      focused,
      device,
      new Facts(focused, device, given, queries),
      found,
      unchecked,
    );
  }
  return found;
}

export function validateRequest(
  request: Request,
  device: DeviceCapabilities,
  given: GivenFacts,
  queries?: DeviceQueries,
): Required<ValidationResult> {
  const unchecked: Unchecked[] = [];
  const violations = checkRequest(request, device, given, queries, unchecked) ?? [];
  return { violations, unchecked, warnings: warningsFor(request, device) };
}

export function checkBind(resource: BindTarget, memory: MemoryState, offset: number): Violations {
  if (isPlainlyValid(resource, memory, offset)) return undefined;
  return run(bindRules(resource.createInfo.kind), resource, memory, offset);
}

/** For memory that is exported or imported. `support` is the device's, for the resource that is being bound. */
export function checkBindExternal(memory: MemoryState, support: Support, kind: string): Violations {
  return run(bindExternalRules, memory, support, kind);
}

/** `size` is undefined for the rest of the memory, here and in `checkRange`. */
export function checkMap(memory: MemoryState, offset: number, size: number | undefined): Violations {
  return run(mapRules, memory, offset, size);
}

/** A range to flush or invalidate, before it is rounded. */
export function checkRange(memory: MemoryState, offset: number, size: number | undefined): Violations {
  return run(rangeRules, memory, offset, size);
}

export function checkGetHandle(memory: MemoryState, handleType: number, call: 'fd' | 'win32'): Violations {
  return run(call === 'fd' ? fdHandleRules : win32HandleRules, memory, handleType, undefined);
}

export function checkCreateSemaphore(info: SemaphoreInfo, profile: DeviceProfile): Violations {
  return run(createSemaphoreRules, info, profile, undefined);
}

export function checkExportSemaphore(
  source: ExportSource,
  type: SemaphoreHandleType,
  call: 'fd' | 'win32',
): Violations {
  return run(exportSemaphoreRules[call], source, type, undefined);
}

export function checkImportSemaphore(info: SemaphoreImport, profile: DeviceProfile, call: 'fd' | 'win32'): Violations {
  return run(importSemaphoreRules[call], info, profile, undefined);
}

export function checkSemaphoreUse(
  through: keyof typeof semaphoreUseRules,
  use: SemaphoreUse,
  limits: DeviceLimits,
): Violations {
  return run(semaphoreUseRules[through], use, limits, undefined);
}

/** For the rules of images and copies, whose callers know which of them apply. */
export function checkRules<A, B = undefined>(rules: readonly Rule<A, B, undefined>[], a: A, b?: B): Violations {
  return run(rules, a, b as B, undefined);
}

function run<A, B, C>(
  rules: readonly Omit<Rule<A, B, C>, 'summary'>[],
  a: A,
  b: B,
  c: C,
  found?: Violation[],
  unchecked?: Unchecked[],
) {
  for (const { vuid, check } of rules) {
    const finding = check(a, b, c);
    if (finding !== undefined) found = record(vuid, finding, found, unchecked);
  }
  return found;
}

/** Skips what is on record: an ambiguous request is checked once for each of its structures. */
function record(vuid: string, finding: NonNullable<Finding>, found: Violations, unchecked?: Unchecked[]): Violations {
  if ('needs' in finding) {
    if (unchecked?.every((known) => known.vuid !== vuid)) unchecked.push({ ...identify(vuid), needs: finding.needs });
    return found;
  }
  for (const { currentVuid, path, message } of [finding].flat()) {
    if (!found?.some((known) => known.vuid === vuid && known.path === path))
      (found ??= []).push({ ...identify(vuid, currentVuid), path, message });
  }
  return found;
}
