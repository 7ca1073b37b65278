// Runs the built command as a user does.
import { spawnSync } from 'node:child_process';
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { DOMParser, onWarningStopParsing } from '@xmldom/xmldom';
import { afterAll } from 'vitest';

export const ROOT = join(import.meta.dirname, '../..');
export const CLI = join(ROOT, 'dist/cli.js');

/** The command's working directory. Each test file has its own. */
export const folder = mkdtempSync(join(tmpdir(), 'vkmem-cli-'));
afterAll(() => {
  rmSync(folder, { recursive: true });
});

interface Options {
  readonly input?: string | Buffer;
  readonly env?: NodeJS.ProcessEnv;
  readonly cli?: string;
}

export function vkmem(args: readonly string[], { input, env, cli = CLI }: Options = {}) {
  const { status, stdout, stderr, error } = spawnSync(process.execPath, [cli, ...args], {
    cwd: folder,
    encoding: 'utf8',
    env: { ...process.env, ...env },
    input,
    maxBuffer: 2 ** 26,
    timeout: 50_000,
  });
  // The command stops reading an input that is too large.
  if (error && status === null) throw error;
  return { code: status, stdout, stderr };
}

/** Saves text or bytes as they are, and anything else as JSON. Gives the name back. */
export function save(name: string, content: unknown): string {
  const raw = typeof content === 'string' || Buffer.isBuffer(content);
  writeFileSync(join(folder, name), raw ? content : JSON.stringify(content, null, 2));
  return name;
}

/** Throws on anything that is not well formed, and gives a way to list the elements of one name. */
export function parseXml(text: string) {
  const document = new DOMParser({ onError: onWarningStopParsing }).parseFromString(text, 'text/xml');
  return (name: string) => [...document.getElementsByTagName(name)];
}
