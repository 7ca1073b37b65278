// scenarios.mjs FOLDER [PATTERN]: runs a folder's scenarios and prints each title, on a runtime that offers node:test
// only to its own test command. The first failure ends the process.
import assert from 'node:assert/strict';
import { setTimeout as delay } from 'node:timers/promises';
import { listFds } from '../../support/resources.mjs';
import { findScenarios } from '../../support/run-scenarios.mjs';

// Deno opens the socket pair of its signal handling by itself, some time after it has started. That would fall between
// two counts of the fds, so it is made to happen now.
const ignore = () => {};
process.on('SIGUSR2', ignore).off('SIGUSR2', ignore);
const atStart = listFds();

/** Both runtimes close a child's pidfd and sockets some time after it has ended, and the next scenario may count fds. */
async function untilChildrenAreClosed() {
  const left = () => listFds().filter((fd) => /pidfd|socket/.test(fd) && !atStart.includes(fd));
  for (let tries = 0; tries < 2000 && left().length > 0; tries++) await delay(5);
  assert.deepEqual(left(), []);
}

for (const [title, , body] of await findScenarios([process.argv[2]], process.argv[3])) {
  console.log(title);
  const cleanUps = [];
  await body({ after: (cleanUp) => cleanUps.push(cleanUp), skip() {} });
  for (const cleanUp of cleanUps) await cleanUp();
  await untilChildrenAreClosed();
}
console.log('all passed');
