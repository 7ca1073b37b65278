// A worker that adopts a device, and transfers on it until it is terminated.
import { parentPort, workerData } from 'node:worker_threads';
import { adoptDevice, Allocator } from 'vkmem';

const bytes = new Uint8Array(2 ** 20);
const allocator = new Allocator(adoptDevice({ ...workerData, forceStaging: true }));
const buffer = allocator.createBuffer({ size: bytes.length, usage: ['storage-buffer'], hostAccess: 'random' });
buffer.map();
await buffer.write(bytes);
parentPort.postMessage('transferring');
for (;;) await buffer.write(bytes);
