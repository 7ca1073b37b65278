// import-side.mjs exporter|importer CHANNEL ROUNDS: one of the two processes of import.mjs. It prints its samples as JSON.
import assert from 'node:assert/strict';
import { Allocator, connect, listen } from 'vkmem';
import { openTestDevice } from '../../test/support/device.mjs';
import { sample, SAMPLES } from './verdict.mjs';

const [side, name] = process.argv.slice(2);
const rounds = Number(process.argv[4]);

const BUFFER = { size: 65536, usage: ['storage-buffer'], hostAccess: 'random' };
const device = openTestDevice();

/** Plays every round, and samples this process between rounds, at even intervals. */
async function soak(play) {
  const samples = [];
  for (let round = 1; round <= rounds; round++) {
    await play(round);
    if (round * SAMPLES >= (samples.length + 1) * rounds) samples.push(sample());
  }
  return samples;
}

/** Every other buffer has memory of its own, and the rest come from a pool whose block is imported again each time. */
async function produce(channel) {
  const allocator = new Allocator(device);
  const pool = allocator.createPool({ sample: BUFFER, exportable: true, blockSize: 2 ** 20 });
  return soak(async (round) => {
    const buffer = (round % 2 === 0 ? allocator : pool).createBuffer({ ...BUFFER, exportable: true });
    await buffer.write(Float64Array.of(round));
    await channel.send(round, [buffer]);
    assert.equal((await channel.receive())?.message, round, 'The importer did not answer');
    assert.equal(new Float64Array((await buffer.read(8, 8)).buffer)[0], -round);
    buffer.dispose();
  });
}

function consume(channel) {
  return soak(async (round) => {
    const [exported] = (await channel.receive()).attachments;
    const buffer = device.importBuffer(exported);
    exported.dispose();
    const numbers = new Float64Array(buffer.map());
    buffer.invalidate();
    assert.equal(numbers[0], round);
    numbers[1] = -round;
    buffer.flush();
    buffer.dispose();
    await channel.send(round);
  });
}

const server = side === 'exporter' ? await listen(name) : undefined;
console.log(device.profile.driver || device.profile.name);
const channel = await (server?.accept() ?? connect(name));
console.log(JSON.stringify(await (server ? produce : consume)(channel)));
for (const owner of [channel, server, device]) owner?.dispose();
