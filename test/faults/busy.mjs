import { Allocator } from 'vkmem';
import { BYTES, populate } from './world.mjs';
import { pattern } from './support.mjs';

export const SHARED_SIZE = 100_000;

/** An exportable buffer that holds the pattern of `seed`. */
export async function sharedBuffer(device, seed) {
  const options = { size: SHARED_SIZE, usage: ['storage-buffer'], exportable: true, hostAccess: 'random' };
  const buffer = new Allocator(device).createBuffer(options);
  await buffer.write(pattern(seed, SHARED_SIZE));
  return buffer;
}

/** Leaves one of everything alive, with windows open. Each call of the result starts transfers on them. */
export function makeBusy(device) {
  const world = populate(device);
  for (const name of ['buffer', 'memory', 'importedBuffer']) new Uint8Array(world[name].map()).fill(3);
  const bytes = new Uint8Array(9 * 2 ** 20);
  const large = world.allocator.createBuffer({ size: bytes.length, usage: ['storage-buffer'] });
  return () =>
    Promise.all([
      large.write(bytes),
      world.image.write(BYTES),
      large.read({ into: bytes }),
      world.allocator.defragment(),
    ]);
}
