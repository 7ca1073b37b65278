// What `npm start` runs: shares a 4K frame, or the file named as the argument, with a second process. That process
// inverts every byte in place, and this one checks each of them.
import { spawn } from 'node:child_process';
import { randomBytes } from 'node:crypto';
import { readFile } from 'node:fs/promises';
import { fileURLToPath } from 'node:url';
import { Allocator, listen, openDevice } from 'vkmem';
import { sha256, timed } from './report.mjs';

async function main(file) {
  const bytes = file === undefined ? randomBytes(3840 * 2160 * 4) : await readFile(file);
  const device = openDevice();
  const { name, type, driver, deviceUUID } = device.profile;
  console.log(`Device: ${name}; ${type === 'cpu' ? 'a software device' : type}; ${driver}`);
  console.log(`producer: ${bytes.length} bytes, SHA-256 ${sha256(bytes)}`);

  const allocator = new Allocator(device);
  // Vulkan has no empty buffer.
  const options = { size: Math.max(bytes.length, 1), usage: ['storage-buffer'], exportable: true };
  const frame = await timed('producer: allocate', () => allocator.createBuffer(options));
  await timed('producer: write', () => frame.write(bytes));

  const server = await listen(`vkmem-start-${process.pid}`);
  try {
    const script = fileURLToPath(new URL('consumer.mjs', import.meta.url));
    const consumer = spawn(process.execPath, [script, server.path, deviceUUID], { stdio: 'inherit' });
    // Disposing the server ends the wait for a consumer that failed to start.
    consumer.once('exit', () => server.dispose());
    const channel = await server.accept();
    await timed('producer: export and send', () => channel.send({ size: bytes.length }, [frame]));
    const reply = await channel.receive();
    if (reply?.message.sha256 !== sha256(bytes))
      throw new Error('The consumer did not read the bytes that were written');
  } finally {
    server.dispose();
  }

  const inverted = await timed('producer: read', () => frame.read(0, bytes.length));
  for (let i = 0; i < bytes.length; i++) {
    if (inverted[i] !== 255 - bytes[i]) throw new Error(`Byte ${i} is not what the consumer wrote`);
  }
  console.log(`All ${bytes.length} bytes are right, in both directions.`);
  device.dispose();
}

main(process.argv[2]).catch((error) => {
  console.error(error.message);
  process.exitCode = 1;
});
