// Prints the frames of a pipeline. Run it before or after:
//   gst-launch-1.0 videotestsrc num-buffers=100 ! video/x-raw,format=BGRA ! unixfdsink socket-path=frames.sock
import { openDevice } from 'vkmem';
import { subscribe } from 'vkmem/gstreamer';

const device = openDevice();
for await (const { resource, message, sequence } of await subscribe(process.argv[2] ?? 'frames.sock', { device })) {
  const { width, height } = resource.extent;
  const texels = await resource.read();
  console.log(
    `frame ${sequence}: ${width} x ${height} ${resource.format}, ${texels.length} bytes, at ${message.pts} ns`,
  );
}
device.dispose();
