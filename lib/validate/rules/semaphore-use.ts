// Signalling semaphores and waiting for them, on the host and in the lists of a transfer.
import type { DeviceLimits } from '../../vk/profile.js';
import { rule, type Finding, type Rule } from '../rule.js';

/** One signal or wait, and what this process can see of its semaphore. */
export interface SemaphoreUse {
  /** What messages call it, such as `waitSemaphores[0]`. */
  readonly path: string;
  /** The value to signal or to wait for, if one was given. */
  readonly value: bigint | undefined;
  /** A timeline's value now; undefined for a binary semaphore. */
  readonly current: bigint | undefined;
  /** The lowest and the highest value that transfers are yet to signal, if there are any. */
  readonly pending?: readonly [bigint, bigint] | undefined;
  /** The highest value that the same transfer waits for, which the timeline has by the time of the signal. */
  readonly awaited?: bigint | undefined;
  /** Whether a binary semaphore is signalled once the earlier transfers have ended; undefined if that cannot be seen. */
  readonly signaled?: boolean | undefined;
}

type UseRule = Rule<SemaphoreUse, DeviceLimits, undefined>;

function isTimeline(list: string): UseRule['check'] {
  return ({ path, current }) => {
    if (current === undefined)
      return { path, message: `is binary, and has no value; put it in the ${list} of a transfer` };
  };
}

function grows({ path, value, current }: SemaphoreUse): Finding {
  if (value !== undefined && current !== undefined && value <= current) {
    return { path, message: `is to get the value ${value}, but has ${current} already; give a greater one` };
  }
}

function isWithinLimit({ path, value, current }: SemaphoreUse, limits: DeviceLimits): Finding {
  // A profile cuts the limit off at 2^53 - 1, and the drivers that reach that have none.
  const limit = limits.maxTimelineSemaphoreValueDifference ?? Number.MAX_SAFE_INTEGER;
  if (value !== undefined && current !== undefined && limit < Number.MAX_SAFE_INTEGER && value - current > limit) {
    const problem = `is to go from ${current} to ${value}, but maxTimelineSemaphoreValueDifference is ${limit}`;
    return { path, message: `${problem}; take smaller steps` };
  }
}

const hasValue: UseRule = rule(
  'VUID-VkSubmitInfo-pWaitSemaphores-03239',
  "A timeline semaphore in a transfer's lists comes with a value",
  ({ path, value, current }) => {
    if (current !== undefined && value === undefined) {
      return { path, message: 'is a timeline semaphore with no value; give { semaphore, value }' };
    }
  },
);

/** By the member of `DeviceSemaphore`, or the list of a transfer, through which the semaphore is used. */
export const semaphoreUseRules = {
  value: [
    rule(
      'VUID-vkGetSemaphoreCounterValue-semaphore-03255',
      'Only a timeline semaphore has a value to read',
      isTimeline('waitSemaphores'),
    ),
  ],
  wait: [
    rule(
      'VUID-VkSemaphoreWaitInfo-pSemaphores-03256',
      'The host waits only for a timeline semaphore',
      isTimeline('waitSemaphores'),
    ),
  ],
  signal: [
    rule(
      'VUID-VkSemaphoreSignalInfo-semaphore-03257',
      'The host signals only a timeline semaphore',
      isTimeline('signalSemaphores'),
    ),
    rule('VUID-VkSemaphoreSignalInfo-value-03258', "The host's signal raises the value", grows),
    rule(
      'VUID-VkSemaphoreSignalInfo-value-03259',
      "The host's signal is below every signal that is pending",
      ({ path, value, pending }) => {
        if (value !== undefined && pending !== undefined && value >= pending[0]) {
          const problem = `is to get the value ${value}, but a transfer is yet to signal ${pending[0]}`;
          return { path, message: `${problem}; await that transfer first` };
        }
      },
    ),
    rule(
      'VUID-VkSemaphoreSignalInfo-value-03260',
      "The host's signal is within maxTimelineSemaphoreValueDifference of the value",
      isWithinLimit,
    ),
  ],
  waitSemaphores: [
    hasValue,
    rule(
      'VUID-vkQueueSubmit-pWaitSemaphores-03238',
      'A binary semaphore is signalled before it is waited for',
      ({ path, signaled }) => {
        if (signaled === false) {
          const problem = 'is a binary semaphore that nothing has signalled, or whose signal an earlier wait takes';
          return { path, message: `${problem}; each signal, and each sync file, serves one wait` };
        }
      },
    ),
  ],
  signalSemaphores: [
    hasValue,
    rule(
      'VUID-vkQueueSubmit-pSignalSemaphores-00067',
      'A binary semaphore is not signalled twice in a row',
      ({ path, signaled }) => {
        if (signaled) return { path, message: 'is a binary semaphore that is signalled already; wait for it first' };
      },
    ),
    rule('VUID-VkSubmitInfo-pSignalSemaphores-03242', "A transfer's signal raises the value", (use) => {
      const { path, value, pending, awaited } = use;
      if (value !== undefined && awaited !== undefined && value <= awaited) {
        const problem = `is to get the value ${value}, but the same transfer waits until it has ${awaited}`;
        return { path, message: `${problem}; give a greater one` };
      }
      if (value === undefined || pending === undefined || value > pending[1]) return grows(use);
      const problem = `is to get the value ${value}, but an earlier transfer is to signal ${pending[1]}`;
      return { path, message: `${problem}; give a greater one` };
    }),
    rule(
      'VUID-VkSubmitInfo-pSignalSemaphores-03244',
      "A transfer's signal is within maxTimelineSemaphoreValueDifference of the value",
      isWithinLimit,
    ),
  ],
} satisfies Record<string, UseRule[]>;
