import fc from 'fast-check';
import { expect, test } from 'vitest';
import { addDevice, COMMANDS } from './commands.mjs';
import { DRIVERS, useDriver } from './drivers.mjs';
import { isGone, Model } from './model.mjs';
import { withoutLeaks } from './support.mjs';

/** Set this to search further than CI does. */
const RUNS = Number(process.env.VKMEM_TEST_MODEL_RUNS ?? 12);

const WEIGHTS = { buffer: 6, dispose: 4, write: 3, export: 3, import: 3, read: 2, map: 2, bind: 2 };
const names = Object.keys(COMMANDS).flatMap((name) => Array(WEIGHTS[name] ?? 1).fill(name));
const choice = fc.noBias(fc.nat(2 ** 20));
const sequences = fc.array(fc.tuple(fc.noBias(fc.constantFrom(...names)), choice, choice, choice), {
  maxLength: 300,
  size: 'max',
});

/** A sequence that met none of these would prove little. */
const MUST_OCCUR = [
  'buffer: ERR_DISPOSED',
  'bind: ERR_WRONG_DEVICE',
  'write: done',
  'write: ERR_OUT_OF_RANGE',
  'read: ERR_DISPOSED',
  'map: done',
  'map: ERR_NOT_MAPPABLE',
  'export: ERR_NOT_EXPORTABLE',
  'import: done',
  'import: ERR_IMPORT_MISMATCH',
  'defragment: moved',
];

async function play(driver, sequence, outcomes) {
  const model = new Model(outcomes);
  const devices = [undefined, undefined];
  try {
    for (const [name, ...choices] of sequence) {
      for (const [i, device] of devices.entries()) {
        if (!device || isGone(device)) devices[i] = await addDevice(model, driver.open({ forceStaging: i === 1 }));
      }
      model.command = name;
      await COMMANDS[name](model, ...choices);
      model.checkStates();
    }
    await Promise.all(model.background);
    model.command = 'the last read';
    for (const thing of model.things) if (thing.contents) await model.checkContents(thing);
  } finally {
    for (const { real } of model.things) real.dispose();
  }
}

test.for(DRIVERS)(
  'on the %s driver, random public calls do what the model says',
  { timeout: RUNS * 10_000 },
  async (kind) => {
    const driver = useDriver(kind);
    driver.open().dispose();
    const outcomes = new Set();
    const property = fc.asyncProperty(sequences, async (sequence) => {
      await withoutLeaks(() => play(driver, sequence, outcomes));
      expect(driver.live()).toEqual({});
    });
    await fc.assert(property, { seed: 6, numRuns: RUNS, endOnFailure: true });
    expect([...outcomes]).toEqual(expect.arrayContaining(MUST_OCCUR));
  },
);
