// Streams buffers to a Python program, and changes their size halfway. Linux only.
import { spawn } from 'node:child_process';
import { setTimeout as delay } from 'node:timers/promises';
import { fileURLToPath } from 'node:url';
import { Allocator, openDevice, publish } from 'vkmem';

const device = openDevice();
const allocator = new Allocator(device);
const buffersOf = (size) => () => allocator.createBuffer({ size, usage: ['storage-buffer'], exportable: true });
const stream = await publish(`python-example-${process.pid}`, { create: buffersOf(1024), maxFrames: 2 });

const script = fileURLToPath(new URL('subscribe.py', import.meta.url));
const python = spawn('python3', ['-B', script, stream.path], { stdio: 'inherit' });
python.once('exit', (code) => process.exit(code ?? 1));
while (stream.subscriberCount === 0) await delay(10);

for (let index = 0; index < 6; index++) {
  if (index === 3) stream.reset(buffersOf(2048));
  const frame = await stream.acquire();
  await frame.resource.write(Uint8Array.of(index));
  await frame.send({ index });
}
stream.dispose();
device.dispose();
