import { Allocator, publish } from 'vkmem';
import { openTestDevice } from '../../test/support/device.mjs';
import { startNativePeer } from '../support/native-peer.mjs';
import { alternate } from '../support/rounds.mjs';
import { makeSteps, timePer } from '../support/steps.mjs';
import { echoing, FRAME_WORDS, overChildProcess, startReceiver } from './channel.mjs';

const TRIPS = 200;
const ROUNDS = { rounds: 201, warmUp: 50 };
/** About the bytes of a frame's message on the wire. */
const MESSAGE_SIZE = 80;

/** With one frame, `acquire` returns only when the subscriber has given it back, so each turn is a whole round trip. */
async function streaming(device, words) {
  const options = { size: 4 * words, usage: ['storage-buffer'], hostAccess: 'random', exportable: true };
  const create = () => new Allocator(device).createBuffer(options);
  const stream = await publish(`bench-${process.pid}-${words}`, { create, maxFrames: 1 });
  startReceiver([stream.path, 'stream']);
  while (stream.subscriberCount === 0) await new Promise((resolve) => setTimeout(resolve, 10));

  let frame = await stream.acquire();
  await frame.resource.write(new Uint32Array(words).fill(1));
  const mapped = new Uint32Array(frame.resource.map());
  return () =>
    timePer(TRIPS, async () => {
      for (let stamp = 0; stamp < TRIPS; stamp++) {
        mapped[words - 1] = stamp;
        await frame.send({ stamp });
        frame = await stream.acquire();
      }
    });
}

export async function frameRoundTrip() {
  const ours = await streaming(openTestDevice(), FRAME_WORDS);
  return alternate({ ours, peer: echoing(overChildProcess('json')), ...ROUNDS });
}

export async function frameRoundTripTenfold() {
  const device = openTestDevice();
  const ours = await streaming(device, 10 * FRAME_WORDS);
  return alternate({ ours, peer: await streaming(device, FRAME_WORDS), ...ROUNDS });
}

export async function frameRoundTripFloor() {
  const device = openTestDevice();
  const steps = makeSteps(TRIPS, () => MESSAGE_SIZE);
  const ours = await streaming(device, FRAME_WORDS);
  return alternate({ work: () => steps, ours, peer: startNativePeer('ping-pong', device, 0), ...ROUNDS });
}
