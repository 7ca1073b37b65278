// node --expose-gc bench/row.mjs ROW: measures one row and prints its rounds as JSON. A profiler can run this directly.
import { ROWS } from './catalogue.mjs';

const samples = await ROWS.find(({ name }) => name === process.argv[2]).measure();
// Exiting closes the peers' pipes, which ends them.
process.stdout.write(JSON.stringify(samples), () => process.exit());
