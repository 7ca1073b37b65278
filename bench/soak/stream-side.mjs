// stream-side.mjs SETTINGS: one life of one process of stream.mjs. At its end it prints a report as JSON.
import assert from 'node:assert/strict';
import { once } from 'node:events';
import { writeSync } from 'node:fs';
import { setImmediate as turn, setTimeout as delay } from 'node:timers/promises';
import { Allocator, publish, subscribe } from 'vkmem';
import { openTestDevice } from '../../test/support/device.mjs';
import { sample, SAMPLES } from './verdict.mjs';

const { name, total, role, first, dieAt } = JSON.parse(process.argv[2]);
const WORDS = 4096;
const MAX_FRAMES = 4;
const device = openTestDevice();
const report = { frames: 0, samples: [] };

/** Whether samples are taken at this frame. There are twice `SAMPLES` of those, and the last frame is one. */
const isSampled = (index) => ((index + 1) * 2 * SAMPLES) % total < 2 * SAMPLES;

function die() {
  writeSync(1, JSON.stringify(report));
  process.kill(process.pid, 'SIGKILL');
}

async function produce() {
  const allocator = new Allocator(device);
  const options = { size: 4 * WORDS, usage: ['storage-buffer'], hostAccess: 'random', exportable: true };
  const stream = await publish(name, { create: () => allocator.createBuffer(options), maxFrames: MAX_FRAMES });
  const allPresent = async () => {
    while (stream.subscriberCount !== 3) await delay(2);
  };
  await allPresent();

  // All frames are made and sent at the start, so that the counts of fds and mappings are final from then on.
  const acquired = await Promise.all(Array.from({ length: MAX_FRAMES }, () => stream.acquire()));
  for (let index = first; index < total; index++) {
    const frame = acquired.shift() ?? (await stream.acquire());
    const words = new Uint32Array(frame.resource.map()).fill(index, 0, WORDS / 2);
    if (index === dieAt) die();
    // Half written, across a turn of the event loop now and then, so that a frame lent too early would be seen torn.
    if (index % 16 === 0) await turn();
    words.fill(index);
    frame.resource.flush();
    const sampled = isSampled(index) && index >= first + MAX_FRAMES - 1;
    if (sampled) await allPresent();
    if (sampled) report.samples.push(sample());
    await frame.send({ index, first, sampled });
    report.frames++;
  }
  await once(process.stdin.resume(), 'end');
  stream.dispose();
}

async function consume() {
  const delivery = role === 'latest' ? 'latest' : 'every';
  let last;
  for await (const { resource, message, sequence } of await subscribe(name, { device, delivery, reconnect: true })) {
    const { index } = message;
    assert.equal(index, message.first + sequence);
    if (last?.first === message.first) assert.ok(index > last.index, `Frame ${index} came after ${last.index}`);
    // A producer sends nothing until all three have joined, so across its restart too no frame may be missing.
    if (last && delivery === 'every') assert.equal(index, last.index + 1, 'A frame was missed');
    last = message;

    // A slow reader gives the producer the time to overwrite a frame that it should not have.
    if (index % 64 === 0) await delay(role === 'latest' ? 3 : 0);
    resource.invalidate();
    assert.ok(
      new Uint32Array(resource.map()).every((word) => word === index),
      `Frame ${index} is torn`,
    );
    report.frames++;
    if (role === 'steady' && message.sampled) report.samples.push(sample());
    if (index === total - 1) break;
    if (index >= dieAt) die();
  }
}

await (role === 'producer' ? produce() : consume());
device.dispose();
console.log(JSON.stringify(report));
