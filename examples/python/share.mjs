// Sends a buffer to a Python program, frees it here, and imports it again from Python's reply. Linux only.
import { spawn } from 'node:child_process';
import { fileURLToPath } from 'node:url';
import { Allocator, listen, openDevice } from 'vkmem';

const device = openDevice();
const server = await listen(`python-example-${process.pid}`);
spawn('python3', ['-B', fileURLToPath(new URL('peer.py', import.meta.url)), server.path], { stdio: 'inherit' });
const channel = await server.accept({ signal: AbortSignal.timeout(30_000) });

const text = Buffer.from('there and back again');
const buffer = new Allocator(device).createBuffer({ size: text.length, usage: ['storage-buffer'], exportable: true });
await buffer.write(text);
await channel.send({ index: 0 }, [buffer]);
buffer.dispose();

const { message, attachments } = await channel.receive();
const returned = device.importBuffer(attachments[0]);
attachments[0].dispose();
console.log(`Python said ${JSON.stringify(message)}`);
console.log(`The buffer holds "${Buffer.from(await returned.read()).toString()}"`);

channel.dispose();
server.dispose();
device.dispose();
