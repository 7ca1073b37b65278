// What the test driver cannot show. It reads back the members themselves, in delivery.test.ts.
import { expect, test } from 'vitest';
import { Encoder, ENCODER_CAPACITY } from '../../lib/chain/encoder.js';
import { parseAllocateInfo } from '../../lib/chain/parse.js';
import { LARGEST_DESCRIPTOR, LONGEST_NAME } from '../../lib/chain/win32.js';
import { SAMPLES, securityDescriptor } from './samples.js';

function encode(info, address = 0n) {
  const bytes = Buffer.alloc(ENCODER_CAPACITY, 0xee);
  new Encoder(bytes.buffer, address).encode(parseAllocateInfo(info));
  return { bytes, follow: (offset) => Number(bytes.readBigUInt64LE(offset) - address) };
}

test('pointers are right where the buffer straddles a multiple of 4 GiB', () => {
  const { bytes, follow } = encode({ pNext: SAMPLES.map(({ given }) => given) }, 2n ** 47n - 128n);
  const starts = [0];
  while (bytes.readBigUInt64LE(starts.at(-1) + 8) !== 0n) starts.push(follow(starts.at(-1) + 8));
  expect(starts).toHaveLength(SAMPLES.length + 1);
  expect(starts.filter((start) => start % 8 !== 0)).toEqual([]);
  expect(bytes.readFloatLE(starts[SAMPLES.length] + 16)).toBe(0.75);
});

test.each([2 ** 31, 2 ** 32, 2 ** 32 + 1, Number.MAX_SAFE_INTEGER])('the size %d is exact', (allocationSize) => {
  expect(encode({ allocationSize }).bytes.readBigUInt64LE(16)).toBe(BigInt(allocationSize));
});

test('a security descriptor is copied into the buffer', () => {
  const pAttributes = { lpSecurityDescriptor: securityDescriptor() };
  const { bytes, follow } = encode({ pNext: [{ sType: 'VkExportMemoryWin32HandleInfoNV', pAttributes }] }, 4096n);
  const start = follow(follow(follow(8) + 16) + 8);
  expect([...bytes.subarray(start, start + 40)]).toEqual([...securityDescriptor()]);
});

test('the largest chain with no duplicate fits, and a larger one is refused', () => {
  const lpSecurityDescriptor = new Uint8Array(LARGEST_DESCRIPTOR);
  lpSecurityDescriptor.set(securityDescriptor());
  const largest = SAMPLES.map(({ given }) => ({
    ...given,
    ...('name' in given && { name: 'x'.repeat(LONGEST_NAME) }),
    ...('pAttributes' in given && { pAttributes: { lpSecurityDescriptor } }),
  }));
  expect(() => encode({ pNext: largest })).not.toThrow();
  expect(() => encode({ pNext: [...largest, ...largest] })).toThrow(`more than ${ENCODER_CAPACITY} bytes`);
});
