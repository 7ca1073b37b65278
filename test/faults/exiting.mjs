// exiting.mjs DRIVER CHANNEL ENDING: sends a buffer, and when told to, ends with everything alive and in flight.
import { once } from 'node:events';
import { setImmediate } from 'node:timers/promises';
import { isMainThread, parentPort, Worker } from 'node:worker_threads';
import { connect } from 'vkmem';
import { makeBusy, sharedBuffer } from './busy.mjs';
import { useDriver } from './drivers.mjs';

const [kind, name, ending] = process.argv.slice(2);
const device = useDriver(kind, { queueDelay: 2, checksExit: true }).open({ forceStaging: true });
const transfer = makeBusy(device);

async function transferForEver() {
  for (;;) await transfer();
}

if (!isMainThread) {
  parentPort.postMessage('busy');
  await transferForEver();
}

const worker = new Worker(new URL(import.meta.url), { argv: [kind] });
await once(worker, 'message');
worker.unref();

const channel = await connect(name);
const shared = await sharedBuffer(device, ending);
// The device has to outlast the program's own listeners.
process.on('exit', () => shared.map());
await channel.send(null, [shared]);
void (ending === 'natural' ? transfer() : transferForEver());
await channel.receive();

if (ending === 'natural') void transfer();
await setImmediate();
if (ending === 'process.exit') process.exit(7);
if (ending === 'exception') throw new Error('Ended on purpose');
