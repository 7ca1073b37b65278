import { parseArgs, type ParseArgsConfig } from 'node:util';

import { adviceOn } from '../base/nearest.js';
import { printable } from './text.js';

export const EXIT = { fine: 0, failed: 1, wrongCall: 2 } as const;
export type ExitCode = (typeof EXIT)[keyof typeof EXIT];

/** One subcommand, as its module exports it. */
export interface Command {
  readonly help: string;
  run(args: string[]): ExitCode | Promise<ExitCode>;
}

/** The arguments, or a file that they name, cannot be used, so nothing was checked. */
export class UsageError extends Error {}

type Options = NonNullable<ParseArgsConfig['options']>;
type Parsed<Known extends Options> = ReturnType<typeof parseArgs<{ options: Known; allowPositionals: true }>>;

/** `operands` names the positional arguments, all of which are required. */
export function parseCommandLine<const Known extends Options>(
  args: string[],
  options: Known,
  operands: readonly string[] = [],
): Parsed<Known> {
  refuseUnknownAndRepeated(args, options);
  let parsed: Parsed<Known>;
  try {
    parsed = parseArgs({ args, options, allowPositionals: true });
  } catch (error) {
    throw new UsageError(messageOf(error));
  }
  const { positionals } = parsed;
  if (positionals.length < operands.length) throw new UsageError(`${operands[positionals.length]} is missing`);
  if (positionals.length > operands.length) {
    throw new UsageError(`Unexpected argument '${positionals[operands.length]}'`);
  }
  return parsed;
}

// parseArgs would suggest nothing for a misspelt option, and keep the last of two values in silence.
function refuseUnknownAndRepeated(args: string[], options: Options): void {
  const seen = new Set<string>();
  for (const token of parseArgs({ args, options, strict: false, tokens: true }).tokens) {
    if (token.kind !== 'option') continue;
    if (!Object.hasOwn(options, token.name)) {
      const known = [...Object.keys(options), 'help'].map((name) => `--${name}`);
      throw new UsageError(`Unknown option '${token.rawName}'; ${adviceOn(token.name, known)}`);
    }
    if (token.value === '') throw new UsageError(`Option '${token.rawName}' has an empty value`);
    if (token.value !== undefined && seen.has(token.name)) {
      throw new UsageError(`Option '${token.rawName}' is given twice`);
    }
    seen.add(token.name);
  }
}

export function messageOf(error: unknown): string {
  return error instanceof Error ? error.message : String(error);
}

export function print(lines: readonly string[]): void {
  process.stdout.write(lines.map((line) => `${printable(line)}\n`).join(''));
}

export function printJson(value: unknown): void {
  process.stdout.write(`${JSON.stringify(value, null, 2)}\n`);
}

/** Errors, warnings and progress go to stderr, so that stdout holds the result alone. */
export function notify(message: string): void {
  process.stderr.write(`${message.split('\n').map(printable).join('\n')}\n`);
}
