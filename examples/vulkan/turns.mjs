// node turns.mjs ./import: as square.mjs, but the two programs take turns through a pair of binary semaphores.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { Allocator, openDevice } from 'vkmem';

const numbers = Uint32Array.from({ length: 10 }, (_, i) => i + 1);

const device = openDevice();
const buffer = new Allocator(device).createBuffer({
  size: numbers.byteLength,
  usage: ['storage-buffer'],
  exportable: true,
});
const written = device.createSemaphore({ exportable: true });
const squared = device.createSemaphore({ exportable: true });
await buffer.write(numbers, { signalSemaphores: [written] });

const lent = [buffer.export(), written.export(), squared.export()];
const child = spawn(process.argv[2], [JSON.stringify(lent[0].descriptor), '--semaphores'], {
  stdio: ['ignore', 'pipe', 'inherit', ...lent.map(({ handle }) => handle.value)],
});
for (const exported of lent) exported.dispose();

// Vulkan lets a wait for a binary semaphore begin only once its signal has been submitted, which the child reports.
// Its shader may still be running then.
await once(child.stdout, 'data');
const squares = await buffer.read({ waitSemaphores: [squared] });
console.log(new Uint32Array(squares.buffer).join(' '));
device.dispose();
