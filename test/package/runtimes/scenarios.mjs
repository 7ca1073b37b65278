// scenarios.mjs FOLDER [PATTERN]: runs a folder's scenarios and prints each title, on a runtime that offers node:test
// only to its own test command. The first failure ends the process.
import { readdirSync, readlinkSync } from 'node:fs';
import { setTimeout as delay } from 'node:timers/promises';
import { findScenarios } from '../../support/run-scenarios.mjs';

/** Both runtimes hold a pidfd for each child until it has ended. */
function hasChild() {
  return readdirSync('/proc/self/fd').some((fd) => {
    try {
      return readlinkSync(`/proc/self/fd/${fd}`).includes('pidfd');
    } catch {
      return false;
    }
  });
}

// Deno opens the socket pair of its signal handling by itself, some time after it has started. That would fall between
// two counts of the fds, so it is made to happen now.
const ignore = () => {};
process.on('SIGUSR2', ignore).off('SIGUSR2', ignore);

for (const [title, , body] of await findScenarios([process.argv[2]], process.argv[3])) {
  console.log(title);
  const cleanUps = [];
  await body({ after: (cleanUp) => cleanUps.push(cleanUp), skip() {} });
  for (const cleanUp of cleanUps) await cleanUp();
  // The next scenario may count fds, so those of the children that this one has killed must be closed.
  while (hasChild()) await delay(5);
  await delay(5);
}
console.log('all passed');
