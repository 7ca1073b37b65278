// node parent.mjs: gives a child process a buffer by inheritance, with no channel.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { fileURLToPath } from 'node:url';
import { Allocator, openDevice } from 'vkmem';

const greeting = Buffer.from('Written by the parent');

const device = openDevice();
const buffer = new Allocator(device).createBuffer({
  size: greeting.length,
  usage: ['storage-buffer'],
  exportable: true,
});
await buffer.write(greeting);

// Handles are close-on-exec, so a child gets only those that `stdio` lists. This one becomes its fd 3.
const { handle, descriptor } = buffer.export();
const script = fileURLToPath(new URL('child.mjs', import.meta.url));
const child = spawn(process.execPath, [script, '3', JSON.stringify(descriptor)], {
  stdio: ['ignore', 'inherit', 'inherit', handle.value],
});
handle.dispose();

[process.exitCode] = await once(child, 'exit');
console.log(`The parent reads: ${Buffer.from(await buffer.read())}`);
device.dispose();
