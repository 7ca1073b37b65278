import { readdirSync, readFileSync } from 'node:fs';

/** On a chip, the stand-in kernel of test/beds/drm holds its objects in the fds from this one on. */
const END_OF_OWN_FDS = process.env.VKMEM_BED_CHIP ? 4096 : Infinity;

/** How many fds a process has open. Linux only. */
export function countFds(pid = 'self') {
  return readdirSync(`/proc/${pid}/fd`).filter((fd) => fd < END_OF_OWN_FDS).length;
}

/** How many shared mappings a process has: device memory, and not the heaps and stacks that come and go. Linux only. */
export function countMappings(pid = 'self') {
  return readFileSync(`/proc/${pid}/maps`, 'utf8').match(/^\S+ ...s /gm)?.length ?? 0;
}
