#!/usr/bin/env node
import { readFileSync } from 'node:fs';

import { VkmemError } from '../base/errors.js';
import { adviceOn } from '../base/nearest.js';
import { EXIT, notify, print, printJson, UsageError, type Command, type ExitCode } from './command.js';
import * as info from './info.js';
import * as map from './map/command.js';
import * as selftest from './selftest/command.js';
import * as validate from './validate/command.js';

const COMMANDS = new Map<string, Command>(Object.entries({ info, selftest, validate, map }));

const HELP = `Usage: vkmem COMMAND [OPTIONS]

  info           list the devices, their memory, and what they can export and import
  selftest       share buffers and images between two processes in every way that a device offers
  validate FILE  check a VkMemoryAllocateInfo written in JSON, with no GPU
  map DUMP       draw an allocator's dump as an SVG picture

  --json         print the result as JSON
  -h, --help     show this text, or after a command its options
  -v, --version  show the version

Exit code: 0 if all is well, 1 if a check failed, 2 if the call or one of its files is wrong.`;

function dispatch(args: readonly string[]): ExitCode | Promise<ExitCode> {
  const end = args.includes('--') ? args.indexOf('--') : args.length;
  const has = (...flags: string[]): boolean => args.slice(0, end).some((arg) => flags.includes(arg));
  const position = args.findIndex((arg) => !['--json', '--help', '-h', 'help'].includes(arg));
  const name = args[position];
  const command = name === undefined ? undefined : COMMANDS.get(name);

  if (has('--version', '-v')) {
    const { version } = JSON.parse(readFileSync(require.resolve('vkmem/package.json'), 'utf8')) as { version: string };
    if (has('--json')) printJson({ version });
    else print([version]);
    return EXIT.fine;
  }
  if (name !== undefined && !command) {
    if (name.startsWith('-')) throw new UsageError(`Expected a command, found '${name}'\n\n${HELP}`);
    throw new UsageError(`Unknown command '${name}'; ${adviceOn(name, [...COMMANDS.keys()])}`);
  }
  if (has('--help', '-h') || args[0] === 'help') {
    print((command?.help ?? HELP).split('\n'));
    return EXIT.fine;
  }
  if (!command) throw new UsageError(`Expected a command\n\n${HELP}`);
  return command.run(args.toSpliced(position, 1));
}

async function main(): Promise<void> {
  // A reader that stops early, as `head` does, changes nothing about the verdict.
  for (const stream of [process.stdout, process.stderr]) {
    stream.on('error', (error: NodeJS.ErrnoException) => {
      if (error.code !== 'EPIPE') throw error;
    });
  }
  try {
    process.exitCode = await dispatch(process.argv.slice(2));
  } catch (error) {
    if (!(error instanceof UsageError || error instanceof VkmemError)) throw error;
    notify(`vkmem: ${error.message}`);
    process.exitCode = error instanceof UsageError ? EXIT.wrongCall : EXIT.failed;
  }
}

void main();
