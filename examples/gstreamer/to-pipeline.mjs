// Sends a pipeline two seconds of a fade from black to white. Run it first, and then:
//   gst-launch-1.0 unixfdsrc socket-path=frames.sock ! videoconvert ! autovideosink
import { setTimeout as delay } from 'node:timers/promises';
import { Allocator, openDevice } from 'vkmem';
import { publish } from 'vkmem/gstreamer';

const device = openDevice();
const allocator = new Allocator(device);
const extent = { width: 320, height: 240 };
const stream = await publish(process.argv[2] ?? 'frames.sock', {
  create: () =>
    allocator.createImage({
      format: 'r8-unorm',
      extent,
      usage: ['transfer-src'],
      tiling: 'linear',
      hostAccess: 'random',
    }),
});
console.log(`Waiting for a pipeline at ${stream.path}`);
while (stream.subscriberCount === 0) await delay(10);

for (let index = 0; index < 60; index++) {
  const frame = await stream.acquire();
  await frame.resource.write(new Uint8Array(extent.width * extent.height).fill(4 * index));
  await frame.send({ caps: 'framerate=30/1' });
  await delay(1000 / 30);
}
stream.dispose();
device.dispose();
