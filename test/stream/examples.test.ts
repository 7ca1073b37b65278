import { randomUUID } from 'node:crypto';
import { mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect } from 'vitest';
import { root } from '../../scripts/support/process.mjs';
import { needs, onLinux, real } from '../support/helpers.js';
import { runNode, startPeer } from '../support/peer.mjs';

/** Starts the block of the README that begins with this file's name, under another stream's name. */
function startFromReadme(file, name) {
  const [code] = new RegExp(`^// ${file}[^]*?(?=^\`\`\`)`, 'm').exec(readFileSync(join(root, 'README.md'), 'utf8'));
  // Inside the checkout, so that 'vkmem' resolves.
  const path = join(root, 'build/readme', file);
  mkdirSync(join(path, '..'), { recursive: true });
  writeFileSync(path, code.replace("'frames'", `'${name}'`).replace(/^(?=for\b)/m, "console.log('started');\n"));
  return startPeer(path);
}

onLinux("the README's consumer gets frames whether it starts before or after the producer", async () => {
  needs(real(), 'opaque-fd');
  const name = `readme-${randomUUID()}`;
  using early = startFromReadme('consumer.mjs', name);
  await early.printed('started');
  using producer = startFromReadme('producer.mjs', name);
  await early.printed('hello');
  using late = startFromReadme('consumer.mjs', name);
  await late.printed('hello');
  producer.kill();
  for (const { code, stdout, stderr } of await Promise.all([early.exited, late.exited])) {
    expect(code, stderr).toBe(0);
    expect(stdout).toMatch(/^started\n(\{ index: \d+ \} hello\n)+$/);
  }
});

onLinux('the Python example subscribes, gives frames back and follows a reset', async () => {
  needs(real(), 'opaque-fd');
  const { code, stdout, stderr } = await runNode(new URL('../../examples/python/stream.mjs', import.meta.url));
  expect(code, stderr).toBe(0);
  const lines = [1024, 1024, 1024, 2048, 2048, 2048].map((size, i) => `frame ${i}: ${size} bytes, {'index': ${i}}\n`);
  expect(stdout).toBe(lines.join(''));
});
