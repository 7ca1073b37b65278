import { createHash } from 'node:crypto';
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { expect, it, onTestFinished } from 'vitest';
import { runNode } from '../support/peer.mjs';
import { needs, pattern, real } from '../support/helpers.js';

const PRODUCER = new URL('../../examples/main-job/producer.mjs', import.meta.url);

it.each([0, 100_003])('shares a file of %i bytes, and both sides print its hash', async (size) => {
  needs(real(), process.platform === 'win32' ? 'opaque-win32' : 'opaque-fd');
  const folder = mkdtempSync(join(tmpdir(), 'vkmem-'));
  onTestFinished(() => rmSync(folder, { recursive: true }));
  writeFileSync(join(folder, 'a file'), pattern(0, size));
  const hash = createHash('sha256').update(pattern(0, size)).digest('hex');

  const { code, stdout } = await runNode(PRODUCER, [join(folder, 'a file')]);
  for (const side of ['producer', 'consumer']) expect(stdout).toContain(`${side}: ${size} bytes, SHA-256 ${hash}`);
  expect([code, stdout]).toEqual([0, expect.stringContaining(`All ${size} bytes are right`)]);
});

it('names a file that is not there', async () => {
  expect(await runNode(PRODUCER, ['no-such-file'])).toMatchObject({
    code: 1,
    stderr: expect.stringContaining('no-such-file'),
  });
});
