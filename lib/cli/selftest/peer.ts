import { fork, type ChildProcess } from 'node:child_process';
import { join } from 'node:path';

import type { Steps } from './steps.js';

export interface Request {
  readonly step: keyof Steps;
  readonly args: readonly unknown[];
}

export type Reply = { readonly value: unknown } | { readonly error: string };

/** A child process that makes the driver's calls, so that a crash or a hang in them cannot take the command along. */
export class Peer {
  readonly #role: string;
  readonly #seconds: number;
  readonly #child: ChildProcess;
  /** How the process ended. */
  readonly #ended: Promise<string>;

  /** `seconds` is how long one step may take. */
  constructor(role: 'exporter' | 'importer', seconds: number) {
    this.#role = role;
    this.#seconds = seconds;
    // Drivers and layers print to stdout, which is kept for the results.
    this.#child = fork(join(__dirname, 'selftest-peer.js'), [role], { stdio: ['ignore', 2, 2, 'ipc'] });
    this.#ended = new Promise((resolve) => {
      this.#child.on('error', ({ message }) => {
        resolve(`could not be run: ${message}`);
      });
      this.#child.once('exit', (code, signal) => {
        resolve(signal ? `was killed by ${signal}` : `exited with code ${code}`);
      });
    });
    process.on('exit', this.kill);
  }

  /** Runs one step in the process. Rejects if the step throws, or if the process ends or stays silent. */
  async run<Step extends keyof Steps>(
    step: Step,
    ...args: Parameters<Steps[Step]>
  ): Promise<Awaited<ReturnType<Steps[Step]>>> {
    let timer: NodeJS.Timeout | undefined;
    const reply = await new Promise<Reply>((resolve) => {
      timer = setTimeout(resolve, this.#seconds * 1000, { error: `gave no answer within ${this.#seconds} s` });
      void this.#ended.then((error) => {
        resolve({ error });
      });
      this.#child.once('message', resolve);
      // Sending fails only if the process has ended, and how it ended says more.
      this.#child.send({ step, args } satisfies Request, () => undefined);
    });
    clearTimeout(timer);
    if ('error' in reply) throw new Error(`The ${this.#role}, at the step '${step}', ${reply.error}`);
    return reply.value as Awaited<ReturnType<Steps[Step]>>;
  }

  /** Does not wait for the end: a process that is stuck in a kernel driver outlasts even SIGKILL. */
  readonly kill = (): void => {
    process.off('exit', this.kill);
    this.#child.kill('SIGKILL');
    // Bun's channel has no unref.
    this.#child.channel?.unref?.();
    this.#child.unref();
  };
}
