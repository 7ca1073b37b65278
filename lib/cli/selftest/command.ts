import { constants } from 'node:os';

import { EXIT, notify, parseCommandLine, print, printJson, UsageError, type ExitCode } from '../command.js';
import { writeOutput } from '../output.js';
import { parseSelector } from '../selector.js';
import { toJUnit } from './junit.js';
import { toMatrix } from './matrix.js';
import { runSelftest } from './run.js';

const DEFAULT_SECONDS = 30;
const MOST_SECONDS = 86_400;

export const help = `Usage: vkmem selftest [--device DEVICE] [--require-gpu] [--junit FILE] [--json]

Shares buffers and images, dedicated and pooled, between two processes, for each handle type and memory type, and checks
every byte in both directions, through mappings too. Then shares each kind of semaphore. Fails if any round trip fails,
or if no memory can be shared.

  --device DEVICE    an index, a UUID or part of a name (default: the best GPU, else a software device)
  --require-gpu      fail on a software device
  --junit FILE       write the results as JUnit XML too
  --timeout SECONDS  how long a process may take over one step (default: ${DEFAULT_SECONDS})
  --library PATH     the Vulkan loader or driver to use (default: the system's loader)
  --json             print the results as JSON`;

export async function run(args: string[]): Promise<ExitCode> {
  const { values } = parseCommandLine(args, {
    device: { type: 'string' },
    'require-gpu': { type: 'boolean' },
    junit: { type: 'string' },
    timeout: { type: 'string' },
    library: { type: 'string' },
    json: { type: 'boolean' },
  });
  const { junit, library } = values;
  const seconds = Number(values.timeout ?? DEFAULT_SECONDS);
  if (!(seconds > 0 && seconds <= MOST_SECONDS)) {
    throw new UsageError(
      `Expected seconds above 0 and up to ${MOST_SECONDS} for --timeout, received '${values.timeout}'`,
    );
  }
  // This finds a bad path at once, and a run that is cut short leaves no earlier run's pass behind.
  if (junit !== undefined) {
    writeOutput(junit, toJUnit({ passed: false, device: null, error: 'The run did not finish', results: [] }));
  }
  // Dying of a signal would skip the 'exit' event, which ends the peers.
  for (const signal of ['SIGINT', 'SIGTERM'] as const) {
    process.once(signal, () => process.exit(128 + constants.signals[signal]));
  }

  const device = parseSelector(values.device);
  const report = await runSelftest({ device, library, requireGpu: values['require-gpu'] }, seconds);
  if (values.json) printJson(report);
  else print(toMatrix(report));
  if (report.error !== null) notify(`vkmem: ${report.error}`);
  if (junit !== undefined) writeOutput(junit, toJUnit(report));
  return report.passed ? EXIT.fine : EXIT.failed;
}
