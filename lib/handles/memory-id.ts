const ID_BYTES = 16;
/** One call into the random source costs as much as many ids. */
const IDS_PER_FILL = 256;

let pool: Buffer | undefined;
let used = 0;

/** A descriptor's `memoryId`. Import caches are keyed by it, so a peer must not be able to guess one. */
export function newMemoryId(): string {
  if (pool === undefined || used === pool.length) {
    pool = process.getBuiltinModule('node:crypto').randomFillSync(pool ?? Buffer.alloc(ID_BYTES * IDS_PER_FILL));
    used = 0;
  }
  return pool.toString('hex', used, (used += ID_BYTES));
}
