import { createHash } from 'node:crypto';

/** The size of a pattern that names none. */
export const SIZE = 70_000;

/** Bytes that never repeat, and that any process can make again from the seed. */
export function pattern(seed, size = SIZE) {
  const { buffer, byteOffset } = createHash('shake128', { outputLength: size }).update(String(seed)).digest();
  return new Uint8Array(buffer, byteOffset, size);
}
