// What Win32 has and fds do not: names, security attributes, KMT and Direct3D handles, and duplication into a process.
import assert from 'node:assert/strict';
import { randomUUID } from 'node:crypto';
import { ExternalHandle } from 'vkmem';
import {
  assertPattern,
  BUFFER,
  connectPeer,
  pattern,
  scoped,
  scriptedDevice,
} from '../../scenarios/support/fixtures.mjs';
import { countHandles } from '../../scenarios/support/platform.mjs';
import { HANDLE_TYPES, isSharedMemory } from '../../support/test-driver.mjs';

const HOST_COHERENT = 1;
const GENERIC_ALL = 0x10000000;
const IMPORT = 'VkImportMemoryWin32HandleInfoKHR';

const uniqueName = () => `Local\\vkmem-größe-記憶-🌋-${randomUUID()}`;

/** A buffer of one handle type, on memory allocated with the chain that `chainFor(buffer)` gives. */
function boundBuffer(device, handleType, chainFor) {
  const buffer = device.createBuffer({ ...BUFFER, usage: ['transfer-src', 'transfer-dst'], handleTypes: [handleType] });
  const allocationSize = buffer.memoryRequirements.size;
  buffer.bind(device.allocateMemory({ allocationSize, memoryTypeIndex: HOST_COHERENT, pNext: chainFor(buffer) }));
  return buffer;
}

const exportedBuffer = (device, handleType, win32) =>
  boundBuffer(device, handleType, (buffer) => [
    { sType: 'VkExportMemoryAllocateInfo', handleTypes: [handleType] },
    ...(handleType.startsWith('d3d') ? [{ sType: 'VkMemoryDedicatedAllocateInfo', buffer }] : []),
    ...(win32 ? [{ sType: 'VkExportMemoryWin32HandleInfoKHR', ...win32 }] : []),
  ]);

const importedBuffer = (device, handleType, source) =>
  boundBuffer(device, handleType, (buffer) => [
    { sType: IMPORT, handleType, ...source },
    ...(handleType.startsWith('d3d') ? [{ sType: 'VkMemoryDedicatedAllocateInfo', buffer }] : []),
  ]);

/** A second test driver, which can export the type, stands in for Direct3D. */
async function foreignHandle(t, handleType, win32) {
  const { device } = scriptedDevice(t, { handleTypes: { [handleType]: { exportable: true } } });
  const buffer = exportedBuffer(device, handleType, win32);
  await buffer.write(pattern(handleType));
  return scoped(t, buffer.memory.exportHandle(handleType));
}

const importsForeign = (handleType) => async (t) => {
  const handle = await foreignHandle(t, handleType);
  const { driver, device } = scriptedDevice(t);
  const before = countHandles();
  const buffer = importedBuffer(device, handleType, { handle });
  assertPattern(await buffer.read(), handleType);
  assert.equal(driver.allocations[0].pNext[0].handleType, HANDLE_TYPES[handleType]);
  assert.ok(driver.calls.vkGetMemoryWin32HandlePropertiesKHR > 0);
  buffer.memory.dispose();
  assert.equal(countHandles(), before);

  driver.set({ handleTypes: { [handleType]: { memoryTypeBits: 0b100 } } });
  assert.throws(
    () => importedBuffer(device, handleType, { handle }),
    /VUID-VkMemoryAllocateInfo-memoryTypeIndex-00645/,
  );
  assert.equal(countHandles(), before);
};

export const scenarios = {
  async 'another process imports by a name of any Unicode'(t) {
    const { driver, device } = scriptedDevice(t);
    const name = uniqueName();
    const buffer = exportedBuffer(device, 'opaque-win32', { name, dwAccess: GENERIC_ALL });
    assert.equal(driver.allocations[0].pNext[1].name, name);
    await buffer.write(pattern('named'));
    const peer = await connectPeer(t);
    await peer.ask('importByName', { name, allocationSize: buffer.memory.size, memoryTypeIndex: HOST_COHERENT });
    await peer.ask('check', { seed: 'named' });
    await peer.ask('write', { seed: 'answer' });
    assertPattern(await buffer.read(), 'answer');
  },

  'a handle that was given only a name has the rights to be imported'(t) {
    const { device } = scriptedDevice(t);
    const importing = (win32) => () => {
      const handle = scoped(t, exportedBuffer(device, 'opaque-win32', win32).memory.exportHandle('opaque-win32'));
      importedBuffer(device, 'opaque-win32', { handle });
    };
    assert.doesNotThrow(importing({ name: uniqueName() }));
    assert.throws(importing({ dwAccess: 0 }), { code: 'ERR_VALIDATION' });
  },

  'a name goes with the last handle, and importing it then fails cleanly'(t) {
    const { device } = scriptedDevice(t);
    const name = uniqueName();
    const before = countHandles();
    const { memory } = exportedBuffer(device, 'opaque-win32', { name });
    const handle = memory.exportHandle('opaque-win32');
    memory.dispose();
    importedBuffer(device, 'opaque-win32', { name }).memory.dispose();
    handle.dispose();
    assert.throws(() => importedBuffer(device, 'opaque-win32', { name }), { code: 'VK_ERROR_INVALID_EXTERNAL_HANDLE' });
    assert.equal(countHandles(), before);
  },

  'access rights and security attributes reach the driver, and take effect'(t) {
    const { driver, device } = scriptedDevice(t);
    // Self-relative descriptors with a DACL at the given offset. A null DACL admits everyone, an empty one no one.
    const withDacl = (offset, ...dacl) =>
      Uint8Array.of(1, 0, 0x04, 0x80, ...Array(12).fill(0), offset, 0, 0, 0, ...dacl);
    const [open, shut] = [withDacl(0), withDacl(20, 2, 0, 8, 0, 0, 0, 0, 0)].map((lpSecurityDescriptor) => {
      const name = uniqueName();
      const pAttributes = { lpSecurityDescriptor, bInheritHandle: true };
      exportedBuffer(device, 'opaque-win32', { name, pAttributes, dwAccess: 0x80000001 });
      return () => importedBuffer(device, 'opaque-win32', { name });
    });
    const { dwAccess, pAttributes } = driver.allocations[0].pNext[1];
    assert.deepEqual([dwAccess, pAttributes.nLength, pAttributes.bInheritHandle], [0x80000001, 24, 1]);
    open();
    assert.throws(shut, { code: 'VK_ERROR_INVALID_EXTERNAL_HANDLE' });
  },

  'the very handle that the driver gave is kept, never lent, and closed with the memory'(t) {
    const { driver, device } = scriptedDevice(t);
    const { memory } = exportedBuffer(device, 'opaque-win32');
    const duplicate = scoped(t, memory.exportHandle('opaque-win32'));
    const [{ handle: cached }] = driver.exports;
    assert.notEqual(duplicate.value, cached);
    assert.ok(isSharedMemory(cached));
    memory.dispose();
    assert.deepEqual([isSharedMemory(cached), isSharedMemory(duplicate.value)], [false, true]);
  },

  async 'a KMT handle is neither duplicated nor closed, and works in another process'(t) {
    const { driver, allocator } = scriptedDevice(t);
    const buffer = allocator.createBuffer({ ...BUFFER, exportable: ['opaque-win32-kmt'] });
    await buffer.write(pattern('kmt'));
    const peer = await connectPeer(t);
    const before = countHandles();
    const { handle } = buffer.export();
    const values = [
      handle.value,
      handle.duplicate().value,
      handle.duplicateInto(peer.pid),
      buffer.export().handle.value,
    ];
    assert.deepEqual(new Set(values), new Set(driver.exports.map((one) => one.handle)));
    assert.equal(driver.exports.length, 1);
    assert.equal(countHandles(), before);
    handle.dispose();
    await peer.ask('import', {}, [buffer]);
    await peer.ask('check', { seed: 'kmt' });
  },

  async 'a handle duplicated into another process imports there, after ours is closed'(t) {
    const buffer = scriptedDevice(t).allocator.createBuffer({ ...BUFFER, exportable: true });
    await buffer.write(pattern('duplicated'));
    const peer = await connectPeer(t);
    const { handle, descriptor } = buffer.export();
    const value = handle.duplicateInto(peer.pid);
    handle.dispose();
    buffer.dispose();
    await peer.ask('adopt', { value, descriptor });
    await peer.ask('check', { seed: 'duplicated' });
  },

  async 'an opaque handle imports through a chain, which does not take it, and its properties are not asked'(t) {
    const handle = await foreignHandle(t, 'opaque-win32');
    const { driver, device } = scriptedDevice(t);
    for (const given of [handle, handle.value]) {
      const buffer = importedBuffer(device, 'opaque-win32', { handle: given });
      assertPattern(await buffer.read(), 'opaque-win32');
      buffer.memory.dispose();
      assert.ok(isSharedMemory(handle.value));
    }
    assert.equal(driver.calls.vkGetMemoryWin32HandlePropertiesKHR, undefined);
  },

  ...Object.fromEntries(
    ['d3d11-texture', 'd3d11-texture-kmt', 'd3d12-heap', 'd3d12-resource'].map((type) => [
      `a ${type} handle imports, into the memory types that its properties allow`,
      importsForeign(type),
    ]),
  ),

  async 'a Direct3D resource imports by name'(t) {
    const name = uniqueName();
    await foreignHandle(t, 'opaque-win32', { name });
    assertPattern(await importedBuffer(scriptedDevice(t).device, 'd3d12-resource', { name }).read(), 'opaque-win32');
  },

  'a closed handle is refused, and nothing is left'(t) {
    const { device } = scriptedDevice(t);
    const before = countHandles();
    const closed = 0xfff0;
    assert.throws(() => ExternalHandle.copy('opaque-win32', closed), { code: 'ERR_INVALID_HANDLE' });
    assert.throws(() => importedBuffer(device, 'opaque-win32', { handle: closed }), {
      code: 'ERR_VALIDATION',
      message: /handleType-00661/,
    });
    assert.equal(countHandles(), before);
  },
};
