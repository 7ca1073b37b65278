// node square.mjs ./import: lends a buffer to import.c, whose compute shader squares the numbers in it.
import { execFileSync } from 'node:child_process';
import { Allocator, openDevice } from 'vkmem';

const numbers = Uint32Array.from({ length: 10 }, (_, i) => i + 1);

const device = openDevice();
const buffer = new Allocator(device).createBuffer({
  size: numbers.byteLength,
  usage: ['storage-buffer'],
  exportable: true,
});
await buffer.write(numbers);

const { handle, descriptor } = buffer.export();
execFileSync(process.argv[2], [JSON.stringify(descriptor)], { stdio: ['ignore', 'inherit', 'inherit', handle.value] });
handle.dispose();

console.log(new Uint32Array((await buffer.read()).buffer).join(' '));
device.dispose();
