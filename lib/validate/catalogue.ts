import type { RuleIdentifier } from '../base/errors.js';
import type { Request } from '../chain/request.js';
import type { DeviceCapabilities } from './capabilities.js';
import { identify } from './renumbered.js';
import { shapeOf, type Group, type Rule } from './rule.js';
import { allocation } from './rules/allocation.js';
import { android } from './rules/android.js';
import { bindRules } from './rules/bind.js';
import { copyRules } from './rules/image/copy.js';
import { dedicated } from './rules/dedicated.js';
import { exporting } from './rules/export.js';
import { fd } from './rules/fd.js';
import { flags } from './rules/flags.js';
import { fuchsia } from './rules/fuchsia.js';
import { fdHandleRules, win32HandleRules } from './rules/get-handle.js';
import { hostPointer } from './rules/host-pointer.js';
import { mapRules, rangeRules } from './rules/mapping.js';
import { metal } from './rules/metal.js';
import { modifierRules } from './rules/image/modifier.js';
import { ohos } from './rules/ohos.js';
import { screen } from './rules/screen.js';
import { createSemaphoreRules, exportSemaphoreRules, importSemaphoreRules } from './rules/semaphore-handles.js';
import { semaphoreUseRules } from './rules/semaphore-use.js';
import { tensor } from './rules/tensor.js';
import { win32 } from './rules/win32.js';

/** One rule of the Vulkan specification that vkmem checks. */
export interface RuleInfo extends RuleIdentifier {
  /** What holds when the rule is kept. */
  readonly summary: string;
}

const allocateGroups: readonly Group[] = [
  allocation,
  flags,
  exporting,
  dedicated,
  tensor,
  fd,
  win32,
  hostPointer,
  android,
  fuchsia,
  screen,
  metal,
  ohos,
].flat();

/** A program uses few shapes of chain; only a fuzzer gets past this many. */
const MOST_SHAPES = 256;
const byShape = new Map<number, readonly Rule<Request>[]>();

/** The rules that can apply to a request. */
export function rulesFor(request: Request, device: DeviceCapabilities): readonly Rule<Request>[] {
  const shape = shapeOf(request, device);
  let selected = byShape.get(shape);
  if (selected === undefined) {
    if (byShape.size === MOST_SHAPES) byShape.clear();
    selected = allocateGroups.flatMap((group) => (group.applies(request, device) ? group.rules() : []));
    byShape.set(shape, selected);
  }
  return selected;
}

/** Every rule that vkmem checks: those of allocating first, then of using memory, of images, copies and semaphores. */
export const rules: readonly RuleInfo[] = /* @__PURE__ */ listRules();

function listRules(): readonly RuleInfo[] {
  const others = [bindRules('buffer'), bindRules('image'), mapRules, rangeRules, fdHandleRules, win32HandleRules];
  const semaphores = [
    createSemaphoreRules,
    ...Object.values(exportSemaphoreRules),
    ...Object.values(importSemaphoreRules),
    ...Object.values(semaphoreUseRules),
  ];
  // A rule may be in several lists.
  const all = new Set(
    [...allocateGroups.map((group) => group.rules()), ...others, modifierRules, copyRules, ...semaphores].flat(),
  );
  return Object.freeze(Array.from(all, ({ vuid, summary }) => Object.freeze({ ...identify(vuid), summary })));
}
