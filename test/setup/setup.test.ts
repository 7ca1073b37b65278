import { mkdirSync, mkdtempSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterEach, beforeEach, describe, expect, test, vi } from 'vitest';
import { sourceLines } from '../../scripts/setup/apt.mjs';
import { cached, cachePath } from '../../scripts/setup/cache.mjs';

describe('the cache', () => {
  beforeEach(() => void vi.stubEnv('XDG_CACHE_HOME', mkdtempSync(join(tmpdir(), 'vkmem-cache-'))));
  afterEach(() => {
    rmSync(process.env.XDG_CACHE_HOME, { recursive: true });
    vi.unstubAllEnvs();
  });

  const writing = (text) => (folder) => writeFileSync(join(folder, 'file'), text);
  const content = (entry) => readFileSync(join(entry, 'file'), 'utf8');

  test('fills an entry once', () => {
    cached('entry', writing('first'));
    expect(content(cached('entry', writing('second')))).toBe('first');
  });

  test('keeps nothing of a failed fill', () => {
    const fail = (folder) => {
      writing('half')(folder);
      throw new Error('interrupted');
    };
    expect(() => cached('entry', fail)).toThrow('interrupted');
    expect(readdirSync(cachePath(''))).toEqual([]);
  });

  test('keeps the entry of a run that finished first', () => {
    const entry = cached('entry', (folder) => {
      mkdirSync(cachePath('entry'));
      writing('theirs')(cachePath('entry'));
      writing('ours')(folder);
    });
    expect(content(entry)).toBe('theirs');
    expect(readdirSync(cachePath(''))).toEqual(['entry']);
  });
});

describe('the private apt sources', () => {
  const lines = (release, sources, suite) => {
    const targets = sources
      .map((line) => line.split(' '))
      .map(([uri, suite, component]) => ({ uri, suite, component }));
    return sourceLines(release, targets, suite).map((line) => line.replace(/^deb (\[.*\] )?/, ''));
  };

  test("take another suite from Debian's mirror, not from a third party's", () => {
    const own = [
      'file:/mirror bookworm main',
      'file:/mirror bookworm-updates main',
      'file:/sec bookworm-security main',
    ];
    const sources = ['file:/vendor bookworm main', ...own, 'file:/mirror bookworm contrib'];
    expect(lines({ VERSION_CODENAME: 'bookworm' }, sources, 'trixie')).toEqual([...own, 'file:/mirror trixie main']);
  });

  test("are Ubuntu's own on a system derived from it", () => {
    const own = ['file:/mirror noble main', 'file:/mirror noble universe', 'file:/mirror noble-updates main'];
    const release = { VERSION_CODENAME: 'wilma', UBUNTU_CODENAME: 'noble' };
    expect(lines(release, ['file:/mint wilma main', ...own, 'file:/mirror noble-backports main'])).toEqual(own);
  });

  test('are refused when the machine names no mirror', () => {
    expect(() => lines({ VERSION_CODENAME: 'bookworm', PRETTY_NAME: 'Debian 12' }, [])).toThrow(/no mirror of Debian/);
  });
});
