// reopening.mjs CYCLES: opens and disposes a device again and again.
import { listDevices, openDevice } from 'vkmem';

for (let cycle = 0; cycle < Number(process.argv[2]); cycle++) openDevice().dispose();
console.log(listDevices()[0].name);
