// npm run bench [-- [--json] [ROW...]]: runs vkmem beside its peers. A ROW is a name or the start of one. Linux only.
import { availableParallelism, cpus } from 'node:os';
import { parseArgs } from 'node:util';
import { main, run, ScriptError } from '../scripts/support/process.mjs';
import { openTestDevice } from '../test/support/device.mjs';
import { ROWS } from './catalogue.mjs';
import { HEADING, summarise, tableRow } from './support/summary.mjs';

const USAGE = `Usage: npm run bench -- [--json] [ROW...]\nRows: ${ROWS.map(({ name }) => name).join(', ')}`;

function readArguments() {
  try {
    const { values, positionals } = parseArgs({ options: { json: { type: 'boolean' } }, allowPositionals: true });
    const unknown = positionals.find((start) => !ROWS.some(({ name }) => name.startsWith(start)));
    if (unknown !== undefined) throw new Error(`No row starts with '${unknown}'`);
    const chosen = ({ name }) => positionals.length === 0 || positionals.some((start) => name.startsWith(start));
    return { json: values.json, rows: ROWS.filter(chosen) };
  } catch (error) {
    throw new ScriptError(`${error.message}\n${USAGE}`);
  }
}

function describeMachine() {
  const device = openTestDevice();
  const { name, driver } = device.profile;
  device.dispose();
  return `${name}, ${driver}; ${availableParallelism()} x ${cpus()[0].model}; Node ${process.versions.node}`;
}

/** In a process of its own, so that a row's figure does not depend on which rows have run before it. */
function measure(row) {
  const options = { stdio: ['ignore', 'pipe', 'inherit'] };
  const { stdout } = run(process.execPath, ['--expose-gc', 'bench/row.mjs', row.name], options);
  return summarise(row, JSON.parse(stdout));
}

await main(() => {
  const { json, rows } = readArguments();
  if (json) {
    const results = rows.map(measure).map(({ name, ratio, target, met }) => ({ name, ratio, target, met }));
    console.log(JSON.stringify(results, null, 2));
  } else {
    console.log(`${describeMachine()}\n\n${HEADING}`);
    for (const row of rows) console.log(tableRow(measure(row)));
  }
});
