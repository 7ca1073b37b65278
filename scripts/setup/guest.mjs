// Takes what the guest boots from out of the unpacked packages of Debian's kernel and BusyBox.
import { cpSync, mkdirSync, readdirSync, renameSync, rmSync, writeFileSync } from 'node:fs';
import { basename, join } from 'node:path';
import { run } from '../support/process.mjs';

/** udmabuf and dma-heap are built into the kernel. */
const MODULES = ['virtio_pci', 'virtio_console', '9pnet_virtio', '9p', 'vgem', 'vivid'];

/** The bytes of each module, after those of the modules that it depends on. One that is built in has no file. */
function readModules(folder, busybox) {
  const nameOf = (file) => basename(file, '.ko.xz').replaceAll('-', '_');
  const files = readdirSync(folder, { recursive: true }).filter((file) => file.endsWith('.ko.xz'));
  const modules = new Map();
  function add(name) {
    const file = files.find((each) => nameOf(each) === nameOf(name));
    if (!file || modules.has(nameOf(name))) return;
    const bytes = run(busybox, ['unxz', '-c', join(folder, file)], { stdio: 'pipe' }).stdout;
    /\0depends=([^\0]*)/.exec(bytes.toString('latin1'))[1].split(',').forEach(add);
    modules.set(nameOf(name), bytes);
  }
  MODULES.forEach(add);
  return [...modules];
}

/** Leaves the kernel as `vmlinuz`, and the files of its initial RAM disk in `initrd`. */
export function prepareGuest(folder) {
  const path = (...names) => join(folder, ...names);
  const kernel = readdirSync(path('boot')).find((name) => name.startsWith('vmlinuz-'));
  renameSync(path('boot', kernel), path('vmlinuz'));

  for (const name of ['bin', 'dev', 'host', 'modules']) mkdirSync(path('initrd', name), { recursive: true });
  cpSync(path('usr/bin/busybox'), path('initrd/bin/busybox'));
  // The guest loads them in the order of their names.
  readModules(path('usr/lib/modules'), path('usr/bin/busybox')).forEach(([name, bytes], index) => {
    writeFileSync(path('initrd/modules', `${100 + index}-${name}.ko`), bytes);
  });
  rmSync(path('usr/lib/modules'), { recursive: true });
}
