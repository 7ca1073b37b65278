import { readdirSync, readFileSync, readlinkSync } from 'node:fs';

/** On a chip, the stand-in kernel of test/beds/drm holds its objects in the fds from this one on. */
const END_OF_OWN_FDS = process.env.VKMEM_BED_CHIP ? 4096 : Infinity;

/**
 * A process's open fds, each as its number and what it opens. Linux only. Files of /proc and /sys are left out, because
 * the C library opens one for a moment on whichever thread first needs it, such as a driver's new one.
 */
export function listFds(pid = 'self') {
  const folder = `/proc/${pid}/fd`;
  return readdirSync(folder).flatMap((fd) => {
    try {
      const target = readlinkSync(`${folder}/${fd}`);
      return fd >= END_OF_OWN_FDS || /^\/(proc|sys)\//.test(target) ? [] : `${fd} ${target}`;
    } catch (error) {
      if (error.code === 'ENOENT') return [];
      throw error;
    }
  });
}

export const countFds = (pid) => listFds(pid).length;

/** How many shared mappings a process has: device memory, and not the heaps and stacks that come and go. Linux only. */
export function countMappings(pid = 'self') {
  return readFileSync(`/proc/${pid}/maps`, 'utf8').match(/^\S+ ...s /gm)?.length ?? 0;
}
