// Asks a physical device which handle types its semaphores can have.
import { semaphoreHandleTypes, type SemaphoreHandleType } from '../vk/generated/enums.js';
import type { DeviceProfile, SemaphoreSupport } from '../vk/profile.js';
import { SEMAPHORE_TYPES_BY_EXTENSION } from './extensions.js';
import type { Instance } from './instance.js';

/** `withTimeline` says whether the driver may be asked about timeline semaphores. */
export function semaphoreSupport(
  { native, id }: Instance,
  physical: bigint,
  extensions: readonly string[],
  withTimeline: boolean,
): NonNullable<DeviceProfile['semaphores']> {
  const known = extensions.flatMap((name) => SEMAPHORE_TYPES_BY_EXTENSION[name] ?? []);
  const supportOf = (timeline: boolean) => {
    const support: Partial<Record<SemaphoreHandleType, SemaphoreSupport>> = {};
    for (const type of known) {
      const { compatible, ...can } = native.semaphoreSupport(id, physical, timeline, semaphoreHandleTypes.values[type]);
      const compatibleHandleTypes = semaphoreHandleTypes.namesOf(compatible);
      if (can.exportable || can.importable) support[type] = { ...can, compatibleHandleTypes };
    }
    return support;
  };
  return { binary: supportOf(false), timeline: withTimeline ? supportOf(true) : {} };
}
