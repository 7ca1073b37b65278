import { createHash } from 'node:crypto';

export const sha256 = (bytes) => createHash('sha256').update(bytes).digest('hex');

export async function timed(label, work) {
  const start = performance.now();
  const result = await work();
  console.log(`${label.padEnd(26)}${(performance.now() - start).toFixed(2).padStart(9)} ms`);
  return result;
}
