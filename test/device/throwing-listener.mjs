// Prints how many loader messages a listener gets when it keeps quiet, and when it throws at each.
import { setImmediate } from 'node:timers/promises';
import { listDevices } from 'vkmem';

const counts = { quiet: 0, throwing: 0, uncaught: 0 };
process.on('uncaughtException', () => counts.uncaught++);
for (const kind of ['quiet', 'throwing']) {
  const onMessage = () => {
    counts[kind]++;
    if (kind === 'throwing') throw new Error('from the listener');
  };
  try {
    listDevices({ onMessage });
  } catch {
    // There is no driver, which is what the loader has to say.
  }
  await setImmediate();
}
console.log(JSON.stringify(counts));
