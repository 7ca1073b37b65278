// reopening.mjs CYCLES: lists and opens devices again and again, and prints whether the driver stayed loaded.
import { readFileSync } from 'node:fs';
import { listDevices, openDevice } from 'vkmem';

for (let cycle = 0; cycle < Number(process.argv[2]); cycle++) {
  if (cycle % 100 === 0) openDevice().dispose();
  else if (listDevices().length === 0) throw new Error(`No device is left in cycle ${cycle}`);
}
console.log(readFileSync('/proc/self/maps', 'utf8').includes('swiftshader') ? 'loaded' : 'unloaded');
