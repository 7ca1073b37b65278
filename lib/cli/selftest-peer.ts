// The entry of the two processes that `vkmem selftest` starts. Each runs the steps that it is sent.
import { messageOf } from './command.js';
import type { Reply, Request } from './selftest/peer.js';
import { Steps } from './selftest/steps.js';

const steps = new Steps();

async function answer({ step, args }: Request): Promise<Reply> {
  try {
    const run = steps[step].bind(steps) as (...given: readonly unknown[]) => unknown;
    return { value: await run(...args) };
  } catch (error) {
    return { error: `failed: ${messageOf(error)}` };
  }
}

process.on('message', (request: Request) => void answer(request).then((reply) => process.send?.(reply)));
process.on('disconnect', () => process.exit());
