// node crowd.mjs export|import CHANNEL: one side fills an exportable pool, and the other checks a sample of it.
import assert from 'node:assert/strict';
import { Allocator, connect, listen, openDevice } from 'vkmem';

const [role, name] = process.argv.slice(2);
const COUNT = 50_000;
const SAMPLE_STEP = 499;
const SIZE = 256;
const contents = (index) =>
  new Uint8Array(Uint32Array.from({ length: SIZE / 4 }, (_, word) => index * SIZE + word).buffer);

async function exportCrowd(device) {
  const options = { size: SIZE, usage: ['storage-buffer'] };
  const pool = new Allocator(device).createPool({ sample: options, exportable: true });
  const buffers = Array.from({ length: COUNT }, () => pool.createBuffer(options));
  for (const [index, buffer] of buffers.entries()) await buffer.write(contents(index));

  const server = await listen(name);
  console.log('listening');
  const channel = await server.accept();
  for (let index = 0; index < COUNT; index += SAMPLE_STEP) await channel.send({ index }, [buffers[index]]);
  channel.dispose();
  server.dispose();
  const { allocationCount: alive, blockCount: blocks } = pool.stats();
  return { alive, blocks, limit: device.profile.limits.maxMemoryAllocationCount };
}

async function importSample(device) {
  let checked = 0;
  for await (const { message, attachments } of await connect(name)) {
    assert.deepEqual(await device.importBuffer(attachments[0]).read(), contents(message.index));
    attachments[0].dispose();
    checked++;
  }
  return { checked, blocks: device.usage().importCount };
}

const device = openDevice();
console.log(JSON.stringify(await (role === 'export' ? exportCrowd : importSample)(device)));
device.dispose();
