import { readdirSync, readFileSync } from 'node:fs';

/** How many fds a process has open. Linux only. */
export function countFds(pid = 'self') {
  return readdirSync(`/proc/${pid}/fd`).length;
}

/** How many shared mappings a process has: device memory, and not the heaps and stacks that come and go. Linux only. */
export function countMappings(pid = 'self') {
  return readFileSync(`/proc/${pid}/maps`, 'utf8').match(/^\S+ ...s /gm)?.length ?? 0;
}
