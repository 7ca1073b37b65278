import { statSync } from 'node:fs';

import { EXIT, parseCommandLine, print, printJson, UsageError, type ExitCode } from '../command.js';
import { readText, STANDARD_INPUT } from '../input/read.js';
import { writeOutput } from '../output.js';
import { readDump } from './dump.js';
import { drawPicture, summarise } from './picture.js';
import { totalsOf } from './pool.js';

/** Room for millions of allocations. */
const LARGEST_DUMP = 256 * 2 ** 20;

export const help = `Usage: vkmem map DUMP [-o FILE] [--json]

Draws the blocks and allocations in a dump as an SVG picture. Needs no GPU.

  DUMP               the JSON of allocator.dump() or of vmaBuildStatsString; - for standard input
  -o, --output FILE  where to write the picture (default: standard output)
  --json             with -o, print the totals as JSON`;

export async function run(args: string[]): Promise<ExitCode> {
  const { values, positionals } = parseCommandLine(
    args,
    { output: { type: 'string', short: 'o' }, json: { type: 'boolean' } },
    ['DUMP'],
  );
  const input = positionals[0]!;
  const output = values.output === '-' ? undefined : values.output;
  if (output === undefined && (values.json || process.stdout.isTTY)) {
    throw new UsageError('Name a file for the picture, as in -o map.svg');
  }

  // VMA copies the bytes of a name as they are, whatever their encoding.
  const dump = await readText(input, readDump, LARGEST_DUMP);
  if (output === undefined) {
    for (const part of drawPicture(dump)) process.stdout.write(part);
    return EXIT.fine;
  }
  if (input !== STANDARD_INPUT && isSameFile(input, output)) {
    throw new UsageError(`The picture would overwrite the dump ${input}; name another file`);
  }
  writeOutput(output, drawPicture(dump));

  const pools = dump.heaps.flatMap((heap) => heap.pools);
  if (values.json) printJson({ output, device: dump.device, ...totalsOf(pools) });
  else print([`Wrote ${output}: ${summarise(pools)}`]);
  return EXIT.fine;
}

function isSameFile(first: string, second: string): boolean {
  try {
    const [a, b] = [statSync(first, { bigint: true }), statSync(second, { bigint: true })];
    return a.isFile() && a.dev === b.dev && a.ino === b.ino;
  } catch {
    // An output that cannot be examined is not the dump, and writing it reports what is wrong.
    return false;
  }
}
