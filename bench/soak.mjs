// npm run soak [-- ROUNDS [imports|streams]]: fails unless the fds, shared mappings and resident memory of the processes
// stay flat. Linux only.
import { soakImports } from './soak/import.mjs';
import { soakStream } from './soak/stream.mjs';

const SOAKS = { imports: soakImports, streams: soakStream };
const LEAST_ROUNDS = 200;

const [given = '100000', only] = process.argv.slice(2);
const rounds = Number(given);
if (!Number.isSafeInteger(rounds) || rounds < LEAST_ROUNDS || (only && !Object.hasOwn(SOAKS, only))) {
  console.error(
    `Expected a whole number of rounds, at least ${LEAST_ROUNDS}, and then "imports", "streams" or nothing`,
  );
  process.exit(2);
}
for (const soak of only ? [SOAKS[only]] : Object.values(SOAKS)) await soak(rounds);
