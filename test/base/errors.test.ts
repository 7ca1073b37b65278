import { expect, it } from 'vitest';
import { serialize } from '../../lib/channel/wire.js';
import { backed, COPYABLE, errorOf, real, scripted } from '../support/helpers.js';

it("gives Node's codes to errors of arguments, those that the runtime raises included", async () => {
  const device = real();
  const buffer = backed(device, 'buffer', { size: 64, usage: COPYABLE });
  const detached = new ArrayBuffer(8);
  structuredClone(detached, { transfer: [detached] });
  const wrongType = { name: 'TypeError', code: 'ERR_INVALID_ARG_TYPE' };
  const outOfRange = { name: 'RangeError', code: 'ERR_OUT_OF_RANGE' };

  expect(errorOf(() => device.createBuffer({ size: '1', usage: COPYABLE }))).toMatchObject(wrongType);
  expect(errorOf(() => device.createBuffer({ size: 1, usage: ['nonsense'] }))).toMatchObject(wrongType);
  expect(errorOf(() => serialize({ count: 1n }))).toMatchObject(wrongType);
  await expect(buffer.write(detached)).rejects.toMatchObject(wrongType);
  await expect(buffer.read(65)).rejects.toMatchObject(outOfRange);
  expect(errorOf(() => scripted().device.allocateHostMemory(2 ** 52))).toMatchObject(outOfRange);
});

it('gives a code to an exception in the addon', () => {
  const device = real();
  const error = errorOf(() => device.parts.device.native.memoryHandle(2 ** 31));
  expect(error).toMatchObject({ name: 'VkmemError', code: 'ERR_SYSTEM' });
});
