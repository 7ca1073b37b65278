import { spawn } from 'node:child_process';
import { createInterface } from 'node:readline';
import { buildPeer } from './build-peer.mjs';

/**
 * Starts one kind of work of bench/peer on the same device and memory type. Gives a function that has it play a batch
 * of steps, and resolves to its figure. The program sleeps between batches, and ends with this process.
 */
export function startNativePeer(work, device, memoryTypeIndex, env) {
  const child = spawn(buildPeer(), [work, device.profile.deviceUUID.replaceAll('-', ''), `${memoryTypeIndex}`], {
    env: { ...process.env, ...env },
    stdio: ['pipe', 'pipe', 'inherit'],
  });
  // A peer that has failed says why itself, and is noticed below.
  child.stdin.on('error', () => {});
  const lines = createInterface(child.stdout)[Symbol.asyncIterator]();

  return async (steps) => {
    child.stdin.write(new Uint8Array(Uint32Array.of(steps.length / 2).buffer));
    child.stdin.write(new Uint8Array(steps.buffer));
    const { value } = await lines.next();
    if (!(Number(value) > 0)) throw new Error(`The peer of '${work}' gave no figure: ${value ?? 'it has ended'}`);
    return Number(value);
  };
}
