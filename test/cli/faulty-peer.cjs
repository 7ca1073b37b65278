// Preloaded into the selftest's processes, to make one of them go wrong once. FAULT is "ROLE STEP KIND", and the file
// FAULT_MARK records that it has happened, and to which process.
const { existsSync, writeFileSync } = require('node:fs');

const [role, step, kind] = process.env.FAULT.split(' ');

const faults = {
  crash: () => process.kill(process.pid, 'SIGKILL'),
  hang: () => Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0),
  // To the exporter, this looks like a driver whose import makes a copy, and to the importer like a lost signal.
  copy: () => {
    require('vkmem').DeviceBuffer.prototype.write = () => Promise.resolve();
  },
  map: () => {
    require('vkmem').DeviceBuffer.prototype.map = () => new ArrayBuffer(0);
  },
};

if (process.argv[2] === role) {
  process.on('message', (request) => {
    if (request.step !== step || existsSync(process.env.FAULT_MARK)) return;
    writeFileSync(process.env.FAULT_MARK, String(process.pid));
    faults[kind]();
  });
}
