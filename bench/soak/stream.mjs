// Streams frames to three subscribers while two of them and the producer are killed and restarted at seeded frames.
// The first subscriber lives throughout, and the producer through the second half, so those two are judged for leaks.
import { startPeer } from '../../test/support/peer.mjs';
import { EXEC_ARGV, report, SAMPLES } from './verdict.mjs';
import { seeded } from '../support/steps.mjs';

const FRAMES_PER_DEATH = 5000;

export async function soakStream(total) {
  const random = seeded(15);
  const deaths = Math.ceil(total / FRAMES_PER_DEATH);
  const moments = (end) =>
    Array.from({ length: deaths }, () => 1 + Math.floor(random() * (end - 1))).sort((a, b) => a - b);
  const producerDeaths = [...new Set(moments(total / 2))];
  const name = `stream-soak-${process.pid}`;
  const start = (settings) =>
    startPeer(new URL('stream-side.mjs', import.meta.url), [JSON.stringify({ name, total, ...settings })], {
      execArgv: EXEC_ARGV,
    });
  let kills = 0;

  /** Runs one side until it ends of its own accord. `dieAt` is where each life kills itself, and the next one starts. */
  async function keepRunning(role, schedule, onStart) {
    const reports = [];
    for (let life = 0; ; life++) {
      const peer = start({ role, first: schedule[life - 1] ?? 0, dieAt: schedule[life] });
      onStart?.(peer);
      const { code, signal, stdout, stderr } = await peer.exited;
      if (code !== 0 && signal !== 'SIGKILL') throw new Error(`The ${role} ended with ${signal ?? code}:\n${stderr}`);
      reports.push(JSON.parse(stdout));
      if (code === 0) return { ...reports.at(-1), frames: reports.reduce((sum, { frames }) => sum + frames, 0) };
      kills++;
    }
  }

  const began = performance.now();
  let producing;
  const [producer, [steady, every, latest]] = await Promise.all([
    keepRunning('producer', producerDeaths, (peer) => (producing = peer)),
    Promise.all([
      keepRunning('steady', []),
      keepRunning('every', moments(0.9 * total)),
      keepRunning('latest', moments(0.9 * total)),
    ]).finally(() => producing.stdin.end()),
  ]);

  const seconds = ((performance.now() - began) / 1000).toFixed(1);
  const count = (frames) => frames.toLocaleString('en');
  console.log(`${count(producer.frames)} frames in ${seconds} s with ${kills} kills, and none torn or missed`);
  console.log(
    `checked: ${count(steady.frames)} and ${count(every.frames)} by 'every', ${count(latest.frames)} by 'latest'`,
  );
  // The producer's last life may have begun early. The subscriber's samples are thinned to as many, over the whole run.
  report('producer', producer.samples.slice(-SAMPLES));
  report(
    'subscriber',
    steady.samples.filter((_, index) => index % 2 === 1),
  );
}
