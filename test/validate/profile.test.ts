import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { build } from 'esbuild';
import { expect, test } from 'vitest';
import { listDevices } from 'vkmem';
import { validateAllocateInfo } from '../../lib/validate/index.js';
import { readProfile } from '../../lib/validate/read-profile.js';
import { runNode } from '../support/peer.mjs';
import { hasTestDriver, TestDriver } from '../support/test-driver.mjs';
import { exportAs, numbers } from './scenario.js';

const FIXTURE = join(import.meta.dirname, '../fixtures/profile-v1-lavapipe.json');
const saved = () => JSON.parse(readFileSync(FIXTURE, 'utf8'));

test('a saved profile of version 1 is read as it is, and judges requests', () => {
  expect(readProfile(saved())).toMatchObject(saved());
  const judge = (type) => validateAllocateInfo({ allocationSize: 1, pNext: [exportAs(type)] }, { profile: saved() });
  expect(judge('opaque-fd').violations).toEqual([]);
  expect(numbers(judge('opaque-win32').violations)).toEqual(['00656']);
});

test('members that a later release adds are passed over, and features that it lacks are off', () => {
  const profile = readProfile({ ...saved(), later: 1, features: { later: true } });
  expect(Object.keys(profile)).not.toContain('later');
  expect(Object.values(profile.features)).not.toContain(true);
});

test.skipIf(!hasTestDriver)('tile memory is not saved as a flag, which the first release would refuse', () => {
  const heaps = [[], ['tile-memory']].map((names) => ({ size: 2 ** 24, flags: ['device-local', ...names] }));
  const [profile] = listDevices({ library: new TestDriver({ heaps }).library });
  const heap = { size: 2 ** 24, flags: ['device-local'] };
  expect(profile.memoryHeaps).toEqual([heap, { ...heap, tileMemory: true }]);
  expect(readProfile(profile).memoryHeaps).toEqual(profile.memoryHeaps);
});

test('another version is refused as such', () => {
  expect(() => readProfile({ ...saved(), version: 2 })).toThrow(
    expect.objectContaining({ code: 'ERR_UNKNOWN_VERSION' }),
  );
});

test.each([
  [{ memoryTypes: [{ heapIndex: 1, propertyFlags: [] }] }, 'from 0 to 0 for profile.memoryTypes[0].heapIndex'],
  [{ memoryTypes: [{ heapIndex: 0, propertyFlags: ['host-visibel'] }] }, "did you mean 'host-visible'?"],
  [{ memoryTypes: Array(33).fill({ heapIndex: 0, propertyFlags: [] }) }, 'profile.memoryTypes.length'],
  [{ memoryHeaps: [{ size: '2 GiB', flags: [] }] }, 'profile.memoryHeaps[0].size'],
  [{ deviceUUID: 'mesa' }, 'a UUID grouped 8-4-4-4-12 for profile.deviceUUID'],
  [{ deviceGroup: { deviceUUIDs: [], subsetAllocation: false } }, 'profile.deviceGroup.deviceUUIDs.length'],
  [{ apiVersion: '1.3' }, 'profile.apiVersion'],
  [{ limits: {} }, 'profile.limits.maxMemoryAllocationCount'],
  [{ handleTypes: { 'opaque-fd': { buffer: {} } } }, 'profile.handleTypes.opaque-fd.buffer.exportable'],
])('a profile with %o is refused by its path', (changes, message) => {
  expect(() => readProfile({ ...saved(), ...changes })).toThrow(message);
});

test('vkmem/validate reaches no layer above it, and no module of Node', async () => {
  const { metafile } = await build({
    absWorkingDir: join(import.meta.dirname, '../..'),
    entryPoints: ['lib/validate/index.ts'],
    platform: 'neutral',
    bundle: true,
    write: false,
    metafile: true,
  });
  const layers = new Set(Object.keys(metafile.inputs).map((path) => path.split('/')[1]));
  expect([...layers].sort()).toEqual(['base', 'chain', 'validate', 'vk']);
});

test('it works in a process that may load no addon', async () => {
  const result = await runNode(new URL('without-addon.mjs', import.meta.url), [FIXTURE], { execArgv: ['--no-addons'] });
  expect(result).toMatchObject({ code: 0, stdout: 'VUID-VkMemoryAllocateInfo-allocationSize-07897\n' });
});
