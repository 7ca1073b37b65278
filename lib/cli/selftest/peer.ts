import { fork, type ChildProcess } from 'node:child_process';
import { join } from 'node:path';
import { setTimeout as delay } from 'node:timers/promises';

import type { Steps } from './steps.js';

export interface Request {
  readonly step: keyof Steps;
  readonly args: readonly unknown[];
}

export type Reply = { readonly value: unknown } | { readonly error: string };

/** How long the news that a process has ended may trail the failure that its end causes in the other. */
const EXIT_NOTICE_MS = 2000;

class PeerEndedError extends Error {}

/** Waits for a step of each peer. One that dies breaks the other's channel, and its death is then the cause to report. */
export async function together(...steps: Promise<unknown>[]): Promise<void> {
  try {
    await Promise.all(steps);
  } catch (first) {
    const outcomes = await Promise.race([Promise.allSettled(steps), delay(EXIT_NOTICE_MS, [], { ref: false })]);
    for (const outcome of outcomes) {
      if (outcome.status === 'rejected' && outcome.reason instanceof PeerEndedError) throw outcome.reason;
    }
    throw first;
  }
}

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
    const reply = await new Promise<Reply & { ended?: true }>((resolve) => {
      timer = setTimeout(resolve, this.#seconds * 1000, { error: `gave no answer within ${this.#seconds} s` });
      void this.#ended.then((error) => {
        resolve({ error, ended: true });
      });
      this.#child.once('message', resolve);
      // Sending fails only if the process has ended, and how it ended says more.
      this.#child.send({ step, args } satisfies Request, () => undefined);
    });
    clearTimeout(timer);
    if ('error' in reply) {
      throw new (reply.ended ? PeerEndedError : Error)(`The ${this.#role}, at the step '${step}', ${reply.error}`);
    }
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
