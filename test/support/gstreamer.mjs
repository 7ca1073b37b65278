import { locate } from '../../scripts/setup/index.mjs';
import { startProgram } from './peer.mjs';

const gstreamer = locate('gstreamer');

/** False where the set-up could not provide it: skip the test. */
export const hasGStreamer = gstreamer !== undefined;

/** Starts Debian's own `gst-launch-1.0` with a pipeline that has no spaces inside its words. See `startPeer`. */
export function gstLaunch(pipeline) {
  const [linker, ...args] = gstreamer.launch;
  // The sanitizers' and the beds' libraries are not built for this C library.
  return startProgram(linker, [...args, ...pipeline.trim().split(/\s+/)], {
    env: { ...gstreamer.env, LD_PRELOAD: '' },
  });
}

/** Sinks that wait for no clock and for no other sink, and that keep no buffer once they have handled it. */
const SINK = 'sync=false async=false enable-last-sample=false';
/** Connect to all of a pipeline's sockets at once: a sink that waits for its client can keep the others from playing. */
export const toSocket = (path) => `unixfdsink socket-path=${path} wait-for-connection=true ${SINK}`;
export const toFile = (path) => `filesink location=${path} buffer-mode=unbuffered ${SINK}`;
