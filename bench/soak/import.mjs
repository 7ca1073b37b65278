// Allocates, sends, imports and disposes between two processes.
import { startPeer } from '../../test/support/peer.mjs';
import { EXEC_ARGV, report } from './verdict.mjs';

export async function soakImports(rounds) {
  function start(side) {
    const script = new URL('import-side.mjs', import.meta.url);
    const peer = startPeer(script, [side, `soak-${process.pid}`, String(rounds)], { execArgv: EXEC_ARGV });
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
  for (const { side, lines } of [exporter, importer]) report(side, JSON.parse((await lines).at(-1)));
}
