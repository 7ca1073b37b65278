// On plain files, which the system treats as it does a driver's fds. Windows has test/channel/scenarios/.
import { execFileSync } from 'node:child_process';
import { once } from 'node:events';
import * as fs from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { Worker } from 'node:worker_threads';
import { describe, expect, test, vi } from 'vitest';
import { ExportedMemory, ExternalHandle, listen } from 'vkmem';
import { readImportable } from '../../lib/handles/exported-memory.js';
import { HandleCache } from '../../lib/handles/handle-cache.js';
import { inspectPayload } from '../../lib/handles/inspect.js';
import { nativeHandles, WINDOWS } from '../../lib/handles/native.js';
import samples from '../fixtures/descriptor-v1.json';
import { countFds } from '../support/resources.mjs';

const FILE = fileURLToPath(import.meta.url);
const open = (path = FILE, flags = 'r') => ExternalHandle.adopt('opaque-fd', fs.openSync(path, flags));
const coded = (code) => expect.objectContaining({ code });
const isOpen = (fd) => fs.existsSync(`/proc/self/fd/${fd}`);

describe.skipIf(WINDOWS)('ExternalHandle', () => {
  test('duplicates close independently, and only once', () => {
    const handle = open();
    using duplicate = handle.duplicate();
    const fd = handle.value;
    handle.dispose();
    expect([isOpen(fd), isOpen(duplicate.value), handle.disposed]).toEqual([false, true, true]);
    using successor = open();
    expect(successor.value).toBe(fd);
    handle.dispose();
    expect(isOpen(fd)).toBe(true);
    for (const use of [() => handle.value, () => handle.duplicate(), () => handle.release()]) {
      expect(use).toThrow(coded('ERR_DISPOSED'));
    }
  });

  test('copy leaves the fd to the caller, release gives it back, and adopt refuses a second owner', () => {
    const handle = open();
    ExternalHandle.copy('dma-buf', handle.value).dispose();
    expect(() => ExternalHandle.adopt('opaque-fd', handle.value)).toThrow(/has an owner already/);
    const fd = handle.release();
    handle.dispose();
    expect(isOpen(fd)).toBe(true);
    ExternalHandle.adopt('opaque-fd', fd).dispose();
    expect(isOpen(fd)).toBe(false);
  });

  test('an inherited fd and its duplicate become close-on-exec', () => {
    // Node marks the first few fds itself as it starts, up to a gap.
    const script = `const flags = (fd) => /flags:\\s+(\\d+)/.exec(fs.readFileSync('/proc/self/fdinfo/' + fd))[1];
      const closesOnExec = (fd) => (parseInt(flags(fd), 8) & 0o2000000) !== 0;
      const before = closesOnExec(40);
      const handle = require('vkmem').ExternalHandle.adopt('opaque-fd', 40);
      [before, closesOnExec(40), closesOnExec(handle.duplicate().value)].join()`;
    using handle = open();
    const stdio = ['ignore', 'pipe', 'inherit', ...Array(37).fill('ignore'), handle.value];
    expect(execFileSync(process.execPath, ['-p', script], { stdio, encoding: 'utf8' })).toBe('false,true,true\n');
  });

  test.each(['adopt', 'copy'])('%s refuses bad input', (method) => {
    expect(() => ExternalHandle[method]('opaque-fd', 100_000)).toThrow(coded('ERR_INVALID_HANDLE'));
    expect(() => ExternalHandle[method]('opaque-win32', 4)).toThrow(coded('ERR_UNSUPPORTED'));
    expect(() => ExternalHandle[method]('opaque_fd', 4)).toThrow(/did you mean 'opaque-fd'/);
    expect(() => ExternalHandle[method]('opaque-fd', '4')).toThrow(TypeError);
    for (const value of [-1, 1.5, 2 ** 32 + 1]) {
      expect(() => ExternalHandle[method]('opaque-fd', value)).toThrow(RangeError);
    }
  });

  test('a terminated worker closes what it owns, and not what it released or disposed', async () => {
    using source = open();
    const worker = new Worker(
      `const { parentPort, workerData } = require('node:worker_threads');
       const copy = () => require('vkmem').ExternalHandle.copy('opaque-fd', workerData);
       const [owned, released, disposed] = [copy().value, copy().release(), copy()];
       parentPort.on('message', () => {});
       const reused = disposed.value;
       disposed.dispose();
       parentPort.postMessage({ owned, released, reused });`,
      { eval: true, workerData: source.value },
    );
    const [{ owned, released, reused }] = await once(worker, 'message');
    const mine = [];
    do mine.push(source.duplicate());
    while (mine.at(-1).value < reused);
    await worker.terminate();
    expect([owned, released, reused].map(isOpen)).toEqual([false, true, true]);
    fs.closeSync(released);
    for (const handle of mine) handle.dispose();
  });
});

describe.skipIf(WINDOWS)('HandleCache', () => {
  test('fetches once for each type, retries after a failure, and closes only its own', () => {
    using source = open();
    const before = countFds();
    const fetch = vi.fn(() => nativeHandles().duplicate(source.value));
    fetch.mockImplementationOnce(() => expect.unreachable('the driver failed'));
    const cache = new HandleCache(fetch);
    expect(() => cache.duplicate('opaque-fd')).toThrow(/the driver failed/);
    for (let i = 0; i < 1000; i++) cache.duplicate(i % 2 ? 'dma-buf' : 'opaque-fd').dispose();
    using kept = cache.duplicate('dma-buf');
    expect(fetch.mock.calls.flat()).toEqual(['opaque-fd', 'opaque-fd', 'dma-buf']);
    cache.dispose();
    expect([kept.type, isOpen(kept.value), countFds()]).toEqual(['dma-buf', true, before + 1]);
  });
});

describe.skipIf(WINDOWS)('ExportedMemory', () => {
  test('owns its handle', () => {
    const exported = new ExportedMemory(open(), samples.buffer);
    const fd = exported.handle.value;
    exported[Symbol.dispose]();
    expect([exported.disposed, isOpen(fd)]).toEqual([true, false]);
  });

  test('a look-alike handle is refused, and so is one that a getter closes', () => {
    const handle = open();
    const read = (given) => () => readImportable({ handle, descriptor: samples.buffer, ...given }, 'source');
    expect(read({ handle: Object.create(handle) })).toThrow(/ExternalHandle.*source\.handle/);
    const get = () => (handle.dispose(), 4096);
    expect(read({ descriptor: Object.defineProperty({ ...samples.buffer }, 'size', { get }) })).toThrow(
      coded('ERR_DISPOSED'),
    );
  });
});

describe.skipIf(WINDOWS)('inspectPayload', () => {
  /** An fd of this process whose link in /proc matches. */
  function findFd(pattern) {
    const matches = (fd) => isOpen(fd) && pattern.test(fs.readlinkSync(`/proc/self/fd/${fd}`));
    return ExternalHandle.copy('opaque-fd', Number(fs.readdirSync('/proc/self/fd').find(matches)));
  }

  test('gives the size and an identity, and leaves the file offset alone', () => {
    using handle = open();
    using again = open();
    using other = open(process.execPath);
    const payload = inspectPayload(handle);
    expect(payload.size).toBe(fs.statSync(FILE).size);
    expect(inspectPayload(again)).toEqual(payload);
    expect(inspectPayload(other).identity).not.toBe(payload.identity);
    expect(fs.readFileSync(handle.value)).toEqual(fs.readFileSync(FILE));
  });

  test.each([
    ['a directory', () => open(tmpdir())],
    ['a device such as /dev/null', () => open('/dev/zero')],
    ['a terminal', () => open('/dev/ptmx', fs.constants.O_RDWR | fs.constants.O_NOCTTY)],
    ['a pipe', () => findFd(/^pipe:/)],
    ['a socket', () => findFd(/^socket:/)],
    ['an event or polling object', () => findFd(/eventfd/)],
  ])('refuses %s', async (what, make) => {
    using _socket = await listen(join(tmpdir(), `vkmem-test-${process.pid}`));
    using handle = make();
    expect(() => inspectPayload(handle)).toThrow(`it is ${what}, not memory`);
  });

  test('refuses an fd that was closed behind its back', () => {
    using handle = open();
    fs.closeSync(handle.value);
    expect(() => inspectPayload(handle)).toThrow(coded('ERR_INVALID_HANDLE'));
  });
});
