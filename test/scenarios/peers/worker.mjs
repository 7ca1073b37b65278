// Leaves as much alive as it can, and waits to be terminated.
import { parentPort, workerData } from 'node:worker_threads';
import { Allocator, openDevice } from 'vkmem';
import { TestDriver } from '../../support/test-driver.mjs';
import { BUFFER, pattern } from '../support/fixtures.mjs';

const allocator = new Allocator(openDevice({ library: new TestDriver(...workerData).library }));
allocator.createBuffer({ ...BUFFER, hostAccess: 'random' }).map();
const buffer = allocator.createBuffer({ ...BUFFER, exportable: true });
buffer.export();
void buffer.write(pattern(1));
parentPort.on('message', () => {});
setImmediate(() => parentPort.postMessage('busy'));
