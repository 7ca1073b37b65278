import { closeSync, ftruncateSync, mkdtempSync, openSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { execFileSync } from 'node:child_process';
import { describe, expect, it, onTestFinished } from 'vitest';
import { ExternalHandle } from '../../lib/index.js';
import { countFds } from '../support/resources.mjs';
import {
  backed,
  COPYABLE,
  expectBytes,
  errorOf,
  hostMemory,
  pattern,
  real,
  scripted,
  vuidsOf,
} from '../support/helpers.js';

const SHARED = { size: 65536, usage: COPYABLE, handleTypes: ['opaque-fd'] };
const EXPORTABLE = [{ sType: 'VkExportMemoryAllocateInfo', handleTypes: ['opaque-fd'] }];
const OTHER_UUID = '00000000-0000-0000-0000-000000000001';
const altered = ({ handle, descriptor }, change) => ({ handle, descriptor: { ...descriptor, ...change } });

function exporting(device, placement) {
  const buffer = backed(device, 'buffer', SHARED, placement);
  const exported = buffer.export();
  onTestFinished(() => exported.dispose());
  return { buffer, exported };
}

/** A handle of something that no driver exported. */
function impostor(make) {
  const folder = mkdtempSync(join(tmpdir(), 'vkmem-'));
  const fd = make(join(folder, 'file'));
  const handle = ExternalHandle.copy('opaque-fd', fd);
  closeSync(fd);
  rmSync(folder, { recursive: true });
  onTestFinished(() => handle.dispose());
  return handle;
}

const fileOf = (size) => (path) => {
  const fd = openSync(path, 'w+');
  ftruncateSync(fd, size);
  return fd;
};

describe.runIf(process.platform === 'linux')('on the real driver', () => {
  it.each([false, true])('shares bytes both ways, dedicated: %s', async (dedicated) => {
    const { buffer, exported } = exporting(real(), { dedicated });
    const imported = real().importBuffer(exported);
    expect(exported.descriptor).toMatchObject({
      dedicated,
      offset: 0,
      size: 65536,
      resource: { kind: 'buffer', usage: 3 },
    });
    await buffer.write(pattern(0, 65536));
    expectBytes(await imported.read(), pattern(0, 65536));
    await imported.write(pattern(5, 100), 7);
    expectBytes(await buffer.read(7, 100), pattern(5, 100));
  });

  it('gives close-on-exec duplicates that outlive each other and the memory', async () => {
    const { buffer, exported } = exporting(real());
    await buffer.write(pattern(0, 65536));
    const second = buffer.export();
    expect(second.handle.value).not.toBe(exported.handle.value);
    expect(second.descriptor.memoryId).toBe(exported.descriptor.memoryId);
    const inherited = execFileSync('ls', ['-l', '/proc/self/fd'], { encoding: 'utf8' });
    expect(inherited).not.toMatch(new RegExp(` (${second.handle.value}|${exported.handle.value}) ->.*memfd`));
    const flags = /flags:\s*(\d+)/.exec(readFileSync(`/proc/self/fdinfo/${second.handle.value}`, 'utf8'))[1];
    expect(parseInt(flags, 8) & 0o2000000).not.toBe(0);
    second.dispose();
    buffer.memory.dispose();
    expectBytes(await real().importBuffer(exported).read(), pattern(0, 65536));
  });

  it('imports a block once, counts it apart, and frees it with the last user', async () => {
    const [a, b] = [real(), real()];
    const fds = countFds();
    const memory = hostMemory(a, 2 * 65536, EXPORTABLE);
    const imported = [0, 65536].map((offset) => {
      const buffer = a.createBuffer(SHARED);
      buffer.bind(memory, offset);
      new Uint8Array(buffer.map()).fill(offset ? 2 : 1);
      using exported = buffer.export();
      return b.importBuffer(exported);
    });
    expect(b.usage()).toMatchObject({ allocationCount: 1, importCount: 1 });
    expect(b.usage().heaps).toContainEqual({ createdBytes: 0, importedBytes: 2 * 65536, bytesPerDevice: [2 * 65536] });
    imported[0].memory.dispose();
    imported[0].dispose();
    memory.dispose();
    expect([...(await imported[1].read(0, 2))]).toEqual([2, 2]);
    imported[1].dispose();
    expect([b.usage().allocationCount, countFds()]).toEqual([0, fds]);
  });

  it('lets several imports share one dedicated block', async () => {
    const { buffer, exported } = exporting(real(), { dedicated: true });
    await buffer.write(pattern(0, 65536));
    const device = real();
    const [first, second, memory] = [
      device.importBuffer(exported),
      device.importBuffer(exported),
      device.importMemory(exported),
    ];
    expect(device.usage().allocationCount).toBe(1);
    first.dispose();
    expectBytes(await second.read(), pattern(0, 65536));
    second.dispose();
    expectBytes(new Uint8Array(memory.map(0, 65536)), pattern(0, 65536));
    memory.dispose();
    expect(device.usage().allocationCount).toBe(0);
  });

  it('does not hand one payload out for another that claims its id', () => {
    const [mine, theirs] = [exporting(real()), exporting(real())];
    const device = real();
    device.importBuffer(mine.exported);
    device.importBuffer(altered(theirs.exported, { memoryId: mine.exported.descriptor.memoryId }));
    expect(device.usage().allocationCount).toBe(2);
  });

  it.each([
    [{ allocationSize: 1 << 24 }, /16777216.*\d{5}/],
    [{ memoryTypeIndex: 31 }, /31/],
    [{ deviceUUID: OTHER_UUID }, /-000000000001, but this device's is [0-9a-f-]{36}/],
    [{ driverUUID: OTHER_UUID }, /-000000000001, but this device's is [0-9a-f-]{36}/],
    [{ offset: 65536 }, /65536.*outside the block/],
    [{ version: 2 }, /version 2.*version 1/],
    [{ resource: null }, /use importMemory/],
    [{ resource: { kind: 'buffer', size: 64, usage: 3, flags: 0, handleTypes: 0 } }, /02985/],
  ])('refuses a descriptor with %j, with validation off too, and leaks nothing', (change, message) => {
    const { exported } = exporting(real());
    const device = real({ validate: false });
    const fds = countFds();
    expect(() => device.importBuffer(altered(exported, change))).toThrow(message);
    expect([countFds(), device.usage().allocationCount]).toEqual([fds, 0]);
    expect(device.importBuffer(exported).size).toBe(65536);
  });

  it('refuses a descriptor that contradicts an earlier one', () => {
    const { exported } = exporting(real(), { dedicated: false });
    const device = real();
    device.importBuffer(exported);
    expect(errorOf(() => device.importBuffer(altered(exported, { dedicated: true })))).toMatchObject({
      code: 'ERR_IMPORT_MISMATCH',
      message: expect.stringContaining('dedicated false, but this descriptor has true'),
    });
  });

  it('compares a chain with the descriptor', () => {
    const { exported } = exporting(real(), { dedicated: true });
    const { handle, descriptor } = exported;
    const info = {
      allocationSize: 4096,
      memoryTypeIndex: descriptor.memoryTypeIndex,
      pNext: [{ sType: 'VkImportMemoryFdInfoKHR', handleType: 'opaque-fd', fd: handle.value }],
    };
    const { message, violations } = errorOf(() => real().allocateMemory(info, { descriptor }));
    expect(message).toMatch(/is 4096, but the payload was allocated with 65536/);
    expect(violations.length).toBe(2);
  });

  it('refuses a pipe, a short file and a closed fd before the driver sees them', () => {
    const { descriptor } = exporting(real()).exported;
    const device = real();
    const pipe = impostor((path) => (execFileSync('mkfifo', [path]), openSync(path, 'r+')));
    expect(errorOf(() => device.importBuffer({ handle: pipe, descriptor }))).toMatchObject({
      code: 'ERR_INVALID_HANDLE',
      message: expect.stringContaining('a pipe'),
    });
    expect(() => device.importBuffer({ handle: impostor(fileOf(4096)), descriptor })).toThrow(
      /65536, but the payload holds only 4096/,
    );
    const pNext = [{ sType: 'VkImportMemoryFdInfoKHR', handleType: 'opaque-fd', fd: 99999 }];
    expect(vuidsOf(() => hostMemory(device, 4096, pNext))).toContain('00670');
  });

  it("keeps the caller's handle, and the count of fds, when the driver itself refuses", () => {
    const { descriptor } = exporting(real()).exported;
    const device = real();
    // Read-only, because SwiftShader accepts any file that it can map.
    const handle = impostor((path) => (closeSync(fileOf(1 << 20)(path)), openSync(path, 'r')));
    const fds = countFds();
    expect(errorOf(() => device.importBuffer({ handle, descriptor })).name).toBe('VulkanError');
    expect(countFds()).toBe(fds);
    handle.duplicate().dispose();
  });
});

describe.runIf(process.platform === 'linux')('on the test driver', () => {
  it.each([false, true])('closes its duplicate once when a failed import closes the fd: %s', (failedImportClosesFd) => {
    const { driver, device } = scripted({ failedImportClosesFd });
    const { exported } = exporting(device);
    const fds = countFds();
    driver.fail({ command: 'vkAllocateMemory', result: 'VK_ERROR_INVALID_EXTERNAL_HANDLE' });
    expect(errorOf(() => device.importBuffer(exported)).code).toBe('VK_ERROR_INVALID_EXTERNAL_HANDLE');
    expect(countFds()).toBe(fds);
    expect(device.importBuffer(exported).size).toBe(65536);
  });

  it('counts imports toward maxMemoryAllocationCount', () => {
    const { device } = scripted({ limits: { maxMemoryAllocationCount: 2 } });
    device.importBuffer(exporting(device).exported);
    expect(vuidsOf(() => hostMemory(device, 64))).toEqual(['04101']);
  });
});
