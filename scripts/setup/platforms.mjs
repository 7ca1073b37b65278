// The parts that build for other systems than this one, and that run the result on them and on other runtimes.
import { symlinkSync } from 'node:fs';
import { join } from 'node:path';
import {
  command,
  fromCondaForge,
  fromNpm,
  installed,
  libraries,
  selectDriver,
  unpacked,
  writeLavapipeManifest,
} from './kinds.mjs';

// A missing function then fails the load, and not its first call.
const BIND_NOW = { LD_BIND_NOW: '1' };

export const PLATFORM_PARTS = {
  bun: fromNpm(`@oven/bun-linux-${process.arch === 'arm64' ? 'aarch64' : 'x64'}`, '1.5.0', 'bin/bun'),
  deno: fromNpm(`@deno/linux-${process.arch}-glibc`, '2.9.6', 'deno'),

  'windows-node': fromCondaForge('windows-node-20', {
    packages: ['nodejs=20'],
    platform: 'win-64',
    describe: (prefix) => ({ path: join(prefix, 'node.exe') }),
  }),

  // The oldest C library in Debian's archive, as headers and libraries under usr/TRIPLE for each processor.
  'bullseye-sysroot': unpacked('bullseye-sysroot', {
    packages: ['amd64', 'arm64'].flatMap((cpu) =>
      ['libc6', 'libc6-dev', 'linux-libc-dev'].map((name) => `${name}-${cpu}-cross`),
    ),
    suite: 'bullseye',
    standalone: true,
    describe: (folder) => ({ folder }),
  }),
  // What Node needs to run. That release has no software driver of Vulkan 1.1.
  bullseye: unpacked('bullseye-libraries', {
    packages: ['libc6', 'libgcc-s1', 'libstdc++6'],
    suite: 'bullseye',
    standalone: true,
    describe(folder) {
      const folders = [libraries(folder).replace('usr/', ''), libraries(folder)].map((name) => join(folder, name));
      return {
        launcher: [join(folders[0], 'ld-2.31.so'), '--library-path', folders.join(':')],
        env: BIND_NOW,
      };
    },
  }),

  // The oldest C library that Node and the prebuilds allow, with a Node that brings its other libraries.
  'glibc-2.28': fromCondaForge('glibc-2.28', {
    packages: ['sysroot_linux-64=2.28', 'nodejs=20'],
    describe(prefix) {
      const folder = join(prefix, 'x86_64-conda-linux-gnu/sysroot/lib64');
      return {
        launcher: [join(folder, 'ld-2.28.so'), '--library-path', folder],
        env: BIND_NOW,
        node: join(prefix, 'bin/node'),
      };
    },
  }),

  'arm64-compiler': installed({ 'g++-aarch64-linux-gnu': command('aarch64-linux-gnu-g++') }),
  qemu: installed({ 'qemu-user': command('qemu-aarch64') }),
  arm64: unpacked('arm64-node-20-lavapipe-25', {
    packages: ['nodejs', 'libvulkan1', 'mesa-vulkan-drivers'],
    suite: 'trixie',
    architecture: 'arm64',
    standalone: true,
    dependencies: true,
    finish(folder) {
      // Programs name their linker under /lib, and none of these packages makes that link.
      symlinkSync('usr/lib', join(folder, 'lib'));
      writeLavapipeManifest(folder);
    },
    describe: (folder) => ({
      launcher: ['qemu-aarch64', '-L', folder],
      env: selectDriver(join(folder, 'icd.json')),
      node: join(folder, 'usr/bin/node'),
    }),
  }),
};
