import { spawnSync } from 'node:child_process';
import { createRequire } from 'node:module';
import { dirname, join, resolve } from 'node:path';
import { fileURLToPath } from 'node:url';

/** The top of the checkout. */
export const root = resolve(fileURLToPath(import.meta.url), '../../..');

/** A failure whose message says all that the user needs, so that it is shown without a stack. */
export class ScriptError extends Error {}

/** The `stdio` of a set-up step: standard output belongs to the job that follows it. */
export const PROGRESS = ['ignore', 2, 2];

/** For processes that never use the network. With that variable, Node takes twice as long to start. */
export const offlineEnvironment = () => ({ ...process.env, NODE_EXTRA_CA_CERTS: undefined });

/** Whether an environment variable is set to anything but 0 or false. */
export const isOn = (name) => !['', '0', 'false'].includes(process.env[name] ?? '');

/** Runs a command in the checkout, showing its output, and throws if it fails. */
export function run(command, args, options = {}) {
  const result = spawnSync(command, args, { cwd: root, stdio: 'inherit', maxBuffer: 1 << 28, ...options });
  if (result.status === 0) return result;
  const reason = result.error?.message ?? result.signal ?? `exit code ${result.status}`;
  const output = `${result.stdout ?? ''}${result.stderr ?? ''}`;
  throw new ScriptError(`${output}${[command, ...args].join(' ')} failed (${reason})`);
}

/** Runs a command and returns what it printed. Its output is shown only if it fails. */
export function capture(command, args, options = {}) {
  return run(command, args, { stdio: 'pipe', encoding: 'utf8', ...options }).stdout.trim();
}

/** Runs npm. On Windows the command is a batch file, which needs a shell, so the calling npm's script is preferred. */
export function npm(args, options) {
  const script = process.env.npm_execpath;
  return script?.endsWith('npm-cli.js') ? run(process.execPath, [script, ...args], options) : run('npm', args, options);
}

/** Whether a command is installed and succeeds. */
export function succeeds(command, args, options = {}) {
  return spawnSync(command, args, { stdio: 'ignore', ...options }).status === 0;
}

/** The script behind a development dependency's command. Running it with Node needs no shell, on Windows either. */
export function binOf(packageName, command = packageName) {
  const manifest = join(root, 'node_modules', packageName, 'package.json');
  const { bin } = createRequire(import.meta.url)(manifest);
  return join(dirname(manifest), typeof bin === 'string' ? bin : bin[command]);
}

/** Runs a script's body, and turns a ScriptError into its message and exit code 1. */
export async function main(body) {
  try {
    await body();
  } catch (error) {
    console.error(error instanceof ScriptError ? error.message : error);
    process.exitCode = 1;
  }
}
