const ID_DIGITS = 32;
/** One call into the random source costs as much as many ids. */
const IDS_PER_FILL = 256;

let digits = '';
let used = 0;

/** A descriptor's `memoryId`. Import caches are keyed by it, so a peer must not be able to guess one. */
export function newMemoryId(): string {
  if (used === digits.length) {
    const { randomBytes } = process.getBuiltinModule('node:crypto');
    digits = randomBytes((ID_DIGITS / 2) * IDS_PER_FILL).toString('hex');
    used = 0;
  }
  return digits.slice(used, (used += ID_DIGITS));
}
