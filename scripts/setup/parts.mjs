import { mkdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { preparePlugins } from './gstreamer.mjs';
import { prepareGuest } from './guest.mjs';
import {
  command,
  fromCondaForge,
  fromNpm,
  installed,
  isPackaged,
  libraries,
  linkerIn,
  selectDriver,
  standaloneCommand,
  unpacked,
  writeLavapipeManifest,
} from './kinds.mjs';
import { PLATFORM_PARTS } from './platforms.mjs';

function node(major) {
  if (process.versions.node.startsWith(`${major}.`)) return { locate: () => ({ path: process.execPath }) };
  return fromCondaForge(`node-${major}`, {
    packages: [`nodejs=${major}`],
    describe: (prefix) => ({ path: join(prefix, 'bin/node') }),
  });
}

function lavapipe(entry, suite, packages = ['mesa-vulkan-drivers']) {
  return unpacked(entry, {
    packages,
    suite,
    dependencies: true,
    finish: writeLavapipeManifest,
    describe: (folder) => ({
      env: {
        ...selectDriver(join(folder, 'icd.json')),
        LD_LIBRARY_PATH: [join(folder, libraries(folder)), process.env.LD_LIBRARY_PATH].filter(Boolean).join(':'),
      },
    }),
  });
}

/** Chromium's package has SwiftShader and a far newer Khronos layer than Debian's own, which misses rules. */
function chromium(describe) {
  return unpacked('chromium-common', {
    packages: ['chromium-common'],
    debianOnly: true,
    finish(folder) {
      const layer = {
        name: 'VK_LAYER_KHRONOS_validation',
        type: 'GLOBAL',
        library_path: '../usr/lib/chromium/libVkLayer_khronos_validation.so',
        api_version: '1.4.309',
        implementation_version: '1',
        description: 'Khronos validation layer',
        instance_extensions: [
          { name: 'VK_EXT_debug_utils', spec_version: '1' },
          { name: 'VK_EXT_layer_settings', spec_version: '2' },
          { name: 'VK_EXT_validation_features', spec_version: '2' },
        ],
      };
      mkdirSync(join(folder, 'layers'));
      writeFileSync(join(folder, 'layers/validation.json'), JSON.stringify({ file_format_version: '1.2.0', layer }));
    },
    describe,
  });
}

/** A checkout of Vulkan-Headers stands in for Debian's package on other systems. */
function givenHeaders(folder) {
  return { locate: () => ({ include: join(folder, 'include'), registry: join(folder, 'registry') }) };
}

/** Everything that scripts and tests need from outside npm. `locate` gives a part's paths, or undefined. */
export const PARTS = {
  // On Windows cmake-js finds Visual Studio, which is not on the PATH.
  compiler: installed({
    cmake: command('cmake'),
    ...(process.platform !== 'win32' && { 'g++': command('c++'), 'ninja-build': command('ninja', 'make') }),
  }),
  'node-gyp': installed({ 'g++': command('c++'), make: command('make'), python3: command('python3') }),
  clang: installed({ 'clang-format-19': command('clang-format-19'), 'clang-tidy-19': command('clang-tidy-19') }),
  python: installed({ python3: command('python3') }),
  strace: installed({ strace: command('strace') }),
  glslang: installed({ 'glslang-tools': command('glslangValidator') }),
  opengl: installed({
    'libegl-dev': isPackaged,
    'libgl-dev': isPackaged,
    'libegl-mesa0': isPackaged,
    'libgl1-mesa-dri': isPackaged,
  }),
  mingw: installed({
    'g++-mingw-w64-x86-64-posix': command('x86_64-w64-mingw32-g++-posix'),
    'ninja-build': command('ninja'),
  }),
  wine: installed({ wine: isPackaged, wine64: isPackaged }),
  'node-20': node(20),
  'node-22': node(22),
  'node-24': node(24),
  'electron-types': fromNpm('electron', '41.7.1', 'electron.d.ts'),
  ...PLATFORM_PARTS,

  loader: installed({ libvulkan1: isPackaged }),
  'system-lavapipe': installed({ libvulkan1: isPackaged, 'mesa-vulkan-drivers': isPackaged }),
  'cached-lavapipe': lavapipe('lavapipe', undefined, ['libvulkan1', 'mesa-vulkan-drivers']),
  'lavapipe-22': lavapipe('lavapipe-22', 'bookworm'),
  'lavapipe-25': lavapipe('lavapipe-25', 'bookworm-backports'),
  swiftshader: chromium((folder) => ({ env: selectDriver(join(folder, 'usr/lib/chromium/vk_swiftshader_icd.json')) })),
  'validation-layer': chromium((folder) => ({ env: { VK_ADD_LAYER_PATH: join(folder, 'layers') } })),

  'mesa-26': unpacked('mesa-26', {
    packages: ['mesa-vulkan-drivers', 'mesa-drm-shim'],
    suite: 'trixie-backports',
    standalone: true,
    dependencies: true,
    finish: writeLavapipeManifest,
    describe: (folder) => ({
      libraries: join(folder, libraries(folder)),
      linker: linkerIn(folder),
      lavapipe: join(folder, 'icd.json'),
    }),
  }),
  // EGL of the same Mesa, which imports dma-bufs on llvmpipe. It takes its other libraries from the part above.
  'egl-26': unpacked('egl-26', {
    packages: [
      'libegl-mesa0',
      'mesa-libgallium',
      'libgbm1',
      ...['libdrm-intel1', 'libpciaccess0', 'libsensors5'].map((name) => `${name}/trixie`),
    ],
    suite: 'trixie-backports',
    standalone: true,
    describe: (folder) => ({
      libraries: join(folder, libraries(folder)),
      vendor: join(folder, 'usr/share/glvnd/egl_vendor.d/50_mesa.json'),
    }),
  }),
  // A stable release keeps its kernel and its QEMU for good, but for fixes.
  guest: unpacked('guest-6.12', {
    packages: ['qemu-system-x86', 'busybox-static', 'linux-image-amd64'],
    suite: 'trixie',
    standalone: true,
    dependencies: true,
    finish: prepareGuest,
    describe: (folder) => ({
      qemu: [
        ...standaloneCommand(folder, 'usr/bin/qemu-system-x86_64'),
        ...['qemu', 'seabios'].flatMap((name) => ['-L', join(folder, 'usr/share', name)]),
      ],
      kernel: join(folder, 'vmlinuz'),
      initrd: join(folder, 'initrd'),
      busybox: join(folder, 'usr/bin/busybox'),
    }),
  }),
  gstreamer: unpacked('gstreamer-1.26', {
    packages: ['gstreamer1.0-tools', 'gstreamer1.0-plugins-base', 'libv4l-0t64', 'libgudev-1.0-0'],
    suite: 'trixie',
    standalone: true,
    dependencies: true,
    finish: (folder) => preparePlugins(folder, libraries(folder)),
    describe: (folder) => ({
      launch: standaloneCommand(folder, 'usr/bin/gst-launch-1.0'),
      env: {
        GST_PLUGIN_SYSTEM_PATH_1_0: join(folder, 'plugins'),
        GST_REGISTRY_1_0: join(folder, 'registry'),
        GST_REGISTRY_FORK: 'no',
      },
    }),
  }),
  'bed-headers': unpacked('bed-headers', {
    packages: ['linux-libc-dev', 'vulkan-utility-libraries-dev/trixie'],
    suite: 'trixie-backports',
    standalone: true,
    describe: (folder) => ({ include: join(folder, 'usr/include') }),
  }),

  'vulkan-headers': process.env.VKMEM_VULKAN_HEADERS
    ? givenHeaders(process.env.VKMEM_VULKAN_HEADERS)
    : unpacked('vulkan-headers-1.4.363-or-later', {
        packages: ['libvulkan-dev'],
        suite: 'sid',
        describe: (folder) => ({
          include: join(folder, 'usr/include'),
          registry: join(folder, 'usr/share/vulkan/registry'),
        }),
      }),
  vma: unpacked('vma-3.2.1', {
    packages: ['libvulkan-memory-allocator-dev'],
    suite: 'trixie',
    describe: (folder) => ({ include: join(folder, 'usr/include') }),
  }),
};
