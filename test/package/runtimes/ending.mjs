// ending.mjs ENDING: ends a worker and then the process, each with a mapping, a server and a wait open.
import { once } from 'node:events';
import { setTimeout as delay } from 'node:timers/promises';
import { isMainThread, parentPort, Worker, workerData } from 'node:worker_threads';
import { Allocator, listen, openDevice } from 'vkmem';
import { TestDriver } from '../../support/test-driver.mjs';

const driver = new TestDriver({ checksExit: true }, workerData ?? undefined);
const allocator = new Allocator(openDevice({ library: driver.library }));
globalThis.mapped = allocator.createBuffer({ size: 4096, usage: ['storage-buffer'], hostAccess: 'random' }).map();
const server = await listen(`ending-${process.pid}-${isMainThread}`);

if (!isMainThread) {
  parentPort.postMessage('open');
  await server.accept();
}

const worker = new Worker(new URL(import.meta.url), { workerData: driver.id });
await once(worker, 'message');
await worker.terminate();
// Deno reports a worker's end before it has cleaned up.
while (driver.live.instance > 1) await delay(10);

const ending = process.argv[2];
if (ending !== 'natural') void server.accept();
if (ending === 'process.exit') process.exit(7);
if (ending === 'exception') throw new Error('Ended on purpose');
