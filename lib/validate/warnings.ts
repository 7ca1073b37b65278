import type { Request } from '../chain/request.js';
import type { DeviceCapabilities } from './capabilities.js';

/** Something that breaks no rule, but is likely to fail. */
export interface ValidationWarning {
  /** Stable across releases. It is the name that the Khronos validation layer gives to the same finding. */
  readonly id: string;
  /** Where in the request it is, such as `allocationSize`. */
  readonly path: string;
  /** What may go wrong, and what to do. */
  readonly message: string;
}

export function warningsFor(
  { allocationSize, ignoresSize }: Request,
  { limits }: DeviceCapabilities,
): ValidationWarning[] {
  if (allocationSize <= limits.maxMemoryAllocationSize || ignoresSize) return [];
  const problem = `is ${allocationSize}, above the device's maxMemoryAllocationSize of ${limits.maxMemoryAllocationSize}`;
  return [
    {
      id: 'UNASSIGNED-vkAllocateMemory-maxMemoryAllocationSize',
      path: 'allocationSize',
      message: `${problem}; the driver may refuse it even with room in the heap, so split it`,
    },
  ];
}
