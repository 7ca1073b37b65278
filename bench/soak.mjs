// npm run soak [-- ROUNDS]: allocates, sends, imports and disposes between two processes, and fails unless the fds,
// shared mappings and resident memory of both stay flat. Linux only.
import assert from 'node:assert/strict';
import { connect, listen, Allocator } from 'vkmem';
import { openTestDevice } from '../test/support/device.mjs';
import { startPeer } from '../test/support/peer.mjs';
import { judge, sample, SAMPLES } from './soak-verdict.mjs';

const [given = '100000', serverPath] = process.argv.slice(2);
const rounds = Number(given);
if (!Number.isSafeInteger(rounds) || rounds < SAMPLES) {
  console.error(`Expected a whole number of rounds, at least ${SAMPLES}, received ${given}`);
  process.exit(2);
}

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

if (serverPath === undefined) {
  const server = await listen(`soak-${process.pid}`);
  const peer = startPeer(new URL(import.meta.url), [given, server.path], { stdio: 'inherit' });
  const channel = await Promise.race([server.accept(), peer.exited.then(() => assert.fail('The importer ended'))]);
  server.dispose();

  const began = performance.now();
  const exporter = await produce(channel);
  const seconds = (performance.now() - began) / 1000;
  const importer = (await channel.receive()).message;
  channel.dispose();
  await peer.exited;

  const { name, driver } = device.profile;
  console.log(
    `${rounds.toLocaleString('en')} rounds in ${seconds.toFixed(1)} s on ${name}, ${driver}, Node ${process.versions.node}`,
  );
  for (const [side, samples] of Object.entries({ exporter, importer })) {
    const { flat, summary } = judge(samples);
    console.log(`${side}: ${summary}: ${flat ? 'flat' : 'NOT FLAT'}`);
    if (!flat) process.exitCode = 1;
  }
} else {
  const channel = await connect(serverPath);
  await channel.send(await consume(channel));
  channel.dispose();
}
device.dispose();
