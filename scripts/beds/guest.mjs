// Runs a command in a virtual machine whose kernel has udmabuf, dma-heap, vgem and the vivid camera. It has no network,
// and sees the host's files read-only.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { cpSync, existsSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { cacheHome } from '../setup/cache.mjs';
import { provide } from '../setup/index.mjs';
import { root, run, ScriptError } from '../support/process.mjs';

const TIME_LIMIT = 20 * 60_000;

const quoted = (word) => `'${word.replaceAll("'", "'\\''")}'`;

function writeInitrd(job, { initrd, busybox }) {
  const cwd = join(job, 'initrd');
  cpSync(initrd, cwd, { recursive: true });
  cpSync(join(root, 'test/beds/guest/init'), join(cwd, 'init'));
  const input = readdirSync(cwd, { recursive: true }).sort().join('\n');
  run(busybox, ['cpio', '-o', '-H', 'newc', '-F', join(job, 'initrd.cpio')], { cwd, input, stdio: 'pipe' });
}

function writeCommand(job, command, env) {
  const folders = { HOME: '/run/tmp', TMPDIR: '/run/tmp', XDG_RUNTIME_DIR: '/run', XDG_CACHE_HOME: cacheHome() };
  const settings = Object.entries({ PATH: process.env.PATH, ...folders, ...env }).map((pair) => pair.join('='));
  const words = ['env', '-C', root, ...settings, ...command];
  writeFileSync(join(job, 'command'), words.map(quoted).join(' '));
}

function qemuArguments(job, { qemu, kernel }) {
  return [
    ...qemu.slice(1),
    // KVM is rare where CI runs. With the newest emulated CPU, lavapipe's shaders crash.
    ...['-accel', 'tcg', '-cpu', 'Nehalem', '-smp', '2', '-m', '3G'],
    ...['-nodefaults', '-display', 'none', '-nic', 'none', '-no-reboot'],
    ...['-kernel', kernel, '-initrd', join(job, 'initrd.cpio'), '-serial', `file:${job}/console`],
    // On a loaded host, the kernel's check of its timer fails and it panics.
    ...['-append', `console=ttyS0 quiet panic=-1 mitigations=off no_timer_check cryptomgr.notests job="${job}"`],
    ...['-virtfs', 'local,path=/,mount_tag=host,security_model=none,readonly=on,multidevs=remap'],
    ...['-virtfs', `local,path=${job},mount_tag=job,security_model=none`],
    ...['-device', 'virtio-serial-pci', '-chardev', 'stdio,id=out,signal=off', '-device', 'virtserialport,chardev=out'],
  ];
}

/**
 * Runs `command`, an array of words, in the checkout with the variables of `env` only, shows its output and returns its
 * exit code. `job` is an empty folder, and the only one of the host that the guest can write to.
 */
export async function runInGuest(job, command, env) {
  const guest = provide('guest');
  writeInitrd(job, guest);
  writeCommand(job, command, env);
  // QEMU drops the guest's output once its own input has ended, so that is a pipe which stays open.
  const options = { stdio: ['pipe', 'inherit', 'inherit'], timeout: TIME_LIMIT, killSignal: 'SIGKILL' };
  const [code, signal] = await once(spawn(guest.qemu[0], qemuArguments(job, guest), options), 'exit');

  const read = (name) => (existsSync(join(job, name)) ? readFileSync(join(job, name), 'utf8') : '');
  if (read('status')) return Number(read('status'));
  throw new ScriptError(`${read('console')}The guest ended before its command did (${signal ?? `exit code ${code}`}).`);
}
