// npm run soak [-- ROUNDS]: allocates, sends, imports and disposes between two processes, and fails unless the fds,
// shared mappings and resident memory of both stay flat. Linux only.
import { startPeer } from '../test/support/peer.mjs';
import { judge, SAMPLES } from './soak-verdict.mjs';

const given = process.argv[2] ?? '100000';
const rounds = Number(given);
if (!Number.isSafeInteger(rounds) || rounds < SAMPLES) {
  console.error(`Expected a whole number of rounds, at least ${SAMPLES}, received ${given}`);
  process.exit(2);
}

// Left alone, V8 doubles its young generation now and then for most of the run, which would hide a leak or fake one.
const execArgv = ['--expose-gc', '--max-semi-space-size=1'];

function start(side) {
  const script = new URL('soak-side.mjs', import.meta.url);
  const peer = startPeer(script, [side, `soak-${process.pid}`, given], { execArgv });
  const lines = peer.exited.then(({ code, signal, stdout, stderr }) => {
    if (code !== 0) throw new Error(`The ${side} ended with ${signal ?? code}:\n${stderr}`);
    return stdout.trim().split('\n');
  });
  return { side, lines, ready: peer.printed('\n') };
}

const exporter = start('exporter');
await exporter.ready;
const importer = start('importer');
await importer.ready;
const began = performance.now();
const [driver] = await exporter.lines;
const seconds = ((performance.now() - began) / 1000).toFixed(1);

console.log(`${rounds.toLocaleString('en')} rounds in ${seconds} s on ${driver}, Node ${process.versions.node}`);
for (const { side, lines } of [exporter, importer]) {
  const { flat, summary } = judge(JSON.parse((await lines).at(-1)));
  console.log(`${side}: ${summary}: ${flat ? 'flat' : 'NOT FLAT'}`);
  if (!flat) process.exitCode = 1;
}
