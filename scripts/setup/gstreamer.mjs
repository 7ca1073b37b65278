// Completes the unpacked GStreamer. The packages of two plugins depend on hundreds of others, which those two do not use.
import { mkdirSync, renameSync } from 'node:fs';
import { join } from 'node:path';
import { unpack } from './apt.mjs';

/** Only these are offered to GStreamer, because it loads every plugin that it finds, which is slow in the guest. */
const PLUGINS = ['coreelements', 'rawparse', 'unixfd', 'video4linux2', 'videoconvertscale', 'videotestsrc'];

/** Leaves the plugins in `plugins`. `libraries` is the folder's own library path. */
export function preparePlugins(folder, libraries) {
  const packages = ['gstreamer1.0-plugins-bad', 'gstreamer1.0-plugins-good'];
  unpack(folder, { packages, suite: 'trixie', standalone: true });
  mkdirSync(join(folder, 'plugins'));
  for (const file of PLUGINS.map((name) => `libgst${name}.so`)) {
    renameSync(join(folder, libraries, 'gstreamer-1.0', file), join(folder, 'plugins', file));
  }
}
