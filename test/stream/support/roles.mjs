// roles.mjs ROLE NAME [BYTE]: the other process of a stream test.
import { Allocator, publish, subscribe } from 'vkmem';
import { openSharingDevice } from '../../scenarios/support/platform.mjs';
import { FRAME, send } from './streams.mjs';

const [role, name, byte] = process.argv.slice(2);
const device = openSharingDevice();

if (role === 'publish') {
  const allocator = new Allocator(device);
  await send(await publish(name, { create: () => allocator.createBuffer(FRAME) }), Number(byte));
} else {
  const frame = await (await subscribe(name, { device, delivery: 'every' })).receive();
  console.log(`holding ${frame.message}`);
  if (role === 'hold') process.stdin.resume();
}
