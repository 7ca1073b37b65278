import assert from 'node:assert/strict';
import { fork } from 'node:child_process';
import { Allocator, listen } from 'vkmem';
import { openTestDevice } from '../../test/support/device.mjs';
import { alternate } from '../support/rounds.mjs';
import { FRAME_SIZE, timePer } from '../support/steps.mjs';

export const FRAME_WORDS = FRAME_SIZE / 4;
const STAMP = 0xc0ffee;

export function startReceiver(args, options) {
  const child = fork(new URL('receiver.mjs', import.meta.url), args, { execArgv: [], ...options });
  return child.once('exit', () => assert.fail('The receiver has ended'));
}

/** Both of these give a function that sends and resolves to the answer. */
async function overChannel() {
  const server = await listen(`bench-${process.pid}`);
  startReceiver([server.path]);
  const channel = await server.accept();
  server.dispose();
  return async (message, attachments) => {
    await channel.send(message, attachments);
    return (await channel.receive()).message;
  };
}

export function overChildProcess(serialization) {
  const child = startReceiver([], { serialization });
  let answer;
  child.on('message', (message) => answer(message));
  return (message) =>
    new Promise((resolve) => {
      answer = resolve;
      child.send(message);
    });
}

/** One side of a row: `count` exchanges, each of which has to give `STAMP`. */
const exchanges = (count, exchange) => () =>
  timePer(count, async () => {
    for (let done = 0; done < count; done++) assert.equal(await exchange(), STAMP);
  });

/** Each size has a receiver of its own, so that neither pays for a collection that the other has brought about. */
async function sharing(allocator, words, mappedWords = words) {
  const options = { size: 4 * words, usage: ['storage-buffer'], hostAccess: 'random', exportable: true };
  const frame = allocator.createBuffer(options);
  await frame.write(new Uint32Array(words).fill(STAMP));
  const ask = await overChannel();
  return exchanges(200, () => ask({ mapped: 4 * mappedWords }, [frame]));
}

export async function handOver() {
  const pixels = new Uint32Array(FRAME_WORDS).fill(STAMP);
  // The default would spell the bytes out in JSON.
  const ask = overChildProcess('advanced');
  const ours = await sharing(new Allocator(openTestDevice()), FRAME_WORDS);
  return alternate({ ours, peer: exchanges(1, () => ask(pixels)), rounds: 41, warmUp: 15 });
}

/** Hands over a frame of ten times the size, of which the receiver maps a tenth. */
export async function handOverWindow() {
  const allocator = new Allocator(openTestDevice());
  const ours = await sharing(allocator, 10 * FRAME_WORDS, FRAME_WORDS);
  return alternate({ ours, peer: await sharing(allocator, FRAME_WORDS), rounds: 21 });
}

export const echoing = (ask) => exchanges(200, async () => (await ask({ kind: 'ready', stamp: STAMP })).stamp);

export async function roundTrip() {
  return alternate({
    ours: echoing(await overChannel()),
    peer: echoing(overChildProcess('json')),
    rounds: 201,
    warmUp: 50,
  });
}
