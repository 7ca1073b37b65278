import { constants } from 'node:buffer';
import { setImmediate } from 'node:timers/promises';
import { describe, expect, it, onTestFinished, vi } from 'vitest';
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

/** Moves a buffer's contents into another, as `transfer()` does on later Nodes. */
async function moveAway(buffer) {
  const stream = new ReadableStream({
    type: 'bytes',
    start: (controller) => controller.enqueue(new Uint8Array(buffer)),
  });
  return (await stream.getReader().read()).value;
}

describe('on the real driver', () => {
  it('gives several windows on the same bytes, and detaches them all', () => {
    const memory = hostMemory(real(), 4096);
    const [whole, part] = [memory.map(), memory.map(100n, 8)];
    new Uint8Array(part).fill(7);
    expect([...new Uint8Array(whole, 100, 8)]).toEqual(Array(8).fill(7));
    expect(memory.map(100, 8)).toBe(part);
    memory.unmap();
    expect([whole.byteLength, part.byteLength]).toEqual([0, 0]);
    expect(new Uint8Array(memory.map(107))[0]).toBe(7);
  });

  it("keeps a resource's windows apart from its memory's", () => {
    const device = real();
    const buffer = device.createBuffer({ size: 100, usage: COPYABLE });
    const { alignment, size } = buffer.memoryRequirements;
    const memory = hostMemory(device, alignment + size);
    buffer.bind(memory, alignment);
    const [own, outer] = [buffer.map(), memory.map()];
    new Uint8Array(own).fill(9);
    buffer.unmap();
    expect([own.byteLength, new Uint8Array(outer)[alignment + 99]]).toEqual([0, 9]);
    expect(() => buffer.map(50, 51)).toThrow(/0 to 50 for size/);
  });

  it.each(['buffer', 'memory', 'device'])('detaches a window when its %s is disposed', (what) => {
    const device = real();
    const buffer = backed(device, 'buffer', { size: 64, usage: COPYABLE });
    const window = buffer.map();
    ({ buffer, memory: buffer.memory, device })[what].dispose();
    expect(window.byteLength).toBe(0);
    expect(errorOf(() => buffer.map()).code).toBe('ERR_DISPOSED');
  });

  it('checks the range, with validation off too', () => {
    const memory = hostMemory(real({ validate: false }), 256);
    expect(vuidsOf(() => memory.map(256))).toEqual(['00679']);
    expect(vuidsOf(() => memory.map(1, 256))).toEqual(['00681']);
    expect(vuidsOf(() => memory.flush())).toEqual(['00684']);
    expect(() => memory.map(0.5)).toThrow(RangeError);
  });

  it('points to write and read, which work, where the runtime forbids external buffers', async () => {
    const device = real();
    const buffer = backed(device, 'buffer', { size: 64, usage: COPYABLE });
    // The addon's answer to napi_no_external_buffers_allowed, which only Electron gives.
    const openView = vi.spyOn(device.parts.device.native, 'openView').mockReturnValue(null);
    onTestFinished(() => openView.mockRestore());
    expect(errorOf(() => buffer.map())).toMatchObject({
      code: 'ERR_UNSUPPORTED',
      message: expect.stringContaining('use write() and read()'),
    });
    await buffer.write(pattern(0, 64));
    expectBytes(await buffer.read(), pattern(0, 64));
  });

  it('keeps memory alive under a window that was moved away', async () => {
    const device = real();
    const memory = hostMemory(device, 64 << 20);
    const moved = await moveAway(memory.map());
    expect(memory.map().byteLength).toBe(64 << 20);
    device.dispose();
    expect(moved.fill(5).at(-1)).toBe(5);
  });
});

describe('on the test driver', () => {
  it('frees memory whose window was moved away once that is collected', async () => {
    const { driver, device } = scripted();
    const memory = hostMemory(device, 4096);
    const held = [await moveAway(memory.map())];
    memory.dispose();
    expect(driver.live).toMatchObject({ memory: 1, mapping: 1 });
    held.pop();
    for (let round = 0; round < 50 && driver.live.memory; round++) {
      gc();
      await setImmediate();
    }
    expect(driver.live).toEqual({ instance: 1, device: 1 });
  });

  it('asks the driver for one mapping, and ends it with the last window', () => {
    const { driver, device } = scripted();
    const memory = hostMemory(device, 4096);
    memory.map(0, 1);
    memory.map(1, 1);
    expect(driver.calls.vkMapMemory).toBe(1);
    memory.unmap();
    expect(driver.live.mapping).toBeUndefined();
  });

  it('maps memory above 4 GiB in windows, or whole where Node can', () => {
    const size = 5 * 2 ** 30;
    const memory = hostMemory(scripted().device, size);
    new Uint8Array(memory.map(size - 8))[7] = 42;
    expect(new Uint8Array(memory.map(size - 1, 1))[0]).toBe(42);
    if (constants.MAX_LENGTH < size) expect(() => memory.map()).toThrow(/map it in windows/);
    else expect(memory.map().byteLength).toBe(size);
  });

  it('refuses memory that the host cannot see', () => {
    const buffer = backed(scripted().device, 'buffer', { size: 64, usage: COPYABLE }, { memoryTypeIndex: 0 });
    expect(buffer.mappable).toBe(false);
    expect(errorOf(() => buffer.map()).code).toBe('ERR_NOT_MAPPABLE');
    expect(vuidsOf(() => buffer.memory.map())).toEqual(['00682']);
  });

  it('rounds flushes out to atoms, and no further than the end', () => {
    const { driver, device } = scripted();
    const memory = device.allocateMemory({ allocationSize: 1000, memoryTypeIndex: 2 });
    memory.map();
    memory.flush(70, 60);
    memory.flush(999);
    memory.invalidate(64, 64);
    expect(driver.flushes).toMatchObject([
      { offset: 64, size: 128 },
      { offset: 960, size: 40 },
    ]);
    expect(driver.invalidations).toMatchObject([{ offset: 64, size: 64 }]);
  });

  it('shows writes to non-coherent memory only after flush and invalidate', () => {
    const [a, b] = [scripted().device, scripted().device];
    const handleTypes = Object.keys(a.profile.handleTypes).slice(0, 1);
    const writer = backed(a, 'buffer', { size: 256, usage: COPYABLE, handleTypes }, { memoryTypeIndex: 2 });
    using exported = writer.export();
    const reader = b.importBuffer(exported);
    const seen = new Uint8Array(reader.map());
    new Uint8Array(writer.map()).set(pattern(1, 256));
    reader.invalidate();
    expect(seen[0]).not.toBe(1);
    writer.flush();
    expect(seen[0]).not.toBe(1);
    reader.invalidate();
    expectBytes(seen, pattern(1, 256));
  });
});
