import { spawn } from 'node:child_process';
import { fileURLToPath } from 'node:url';

const running = new Set();
process.once('exit', () => running.forEach((child) => child.kill('SIGKILL')));

/**
 * Starts a script (a path or a file URL) in a new Node process, which is killed on dispose. `options` are those
 * of `spawn`, with `env` added to this process's own, and `execArgv`. The ChildProcess gets `exited`, a promise of
 * `{ code, signal, stdout, stderr }`, and `printed(text)`, which resolves once standard output holds that text.
 */
export function startPeer(file, args = [], { execArgv = [], ...options } = {}) {
  const script = file instanceof URL ? fileURLToPath(file) : file;
  return startProgram(process.execPath, [...execArgv, script, ...args], options);
}

/** The same for any program. */
export function startProgram(command, args, { env, ...options } = {}) {
  const child = spawn(command, args, { ...options, env: { ...process.env, ...env } });
  running.add(child);

  const output = { stdout: '', stderr: '' };
  for (const name of ['stdout', 'stderr'])
    child[name]?.setEncoding('utf8').on('data', (text) => (output[name] += text));

  const exited = new Promise((resolve, reject) => {
    child.once('error', reject).once('close', (code, signal) => resolve({ code, signal, ...output }));
  }).finally(() => running.delete(child));

  const printed = (text) =>
    new Promise((resolve, reject) => {
      const check = () => output.stdout.includes(text) && resolve();
      child.stdout.on('data', check);
      check();
      exited.then(() => reject(new Error(`The peer ended without printing "${text}":\n${output.stderr}`)), reject);
    });

  return Object.assign(child, { exited, printed, [Symbol.dispose]: () => void child.kill('SIGKILL') });
}

/** Runs a script to its end, with `input` as standard input. See `startPeer`. */
export function runNode(file, args, { input, ...options } = {}) {
  const child = startPeer(file, args, options);
  // A script may well end without reading its input.
  child.stdin?.on('error', () => {}).end(input);
  return child.exited;
}
