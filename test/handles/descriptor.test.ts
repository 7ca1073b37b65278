import fc from 'fast-check';
import { expect, test } from 'vitest';
import { newMemoryId } from '../../lib/handles/memory-id.js';
import { readDescriptor } from '../../lib/handles/read-descriptor.js';
import samples from '../fixtures/descriptor-v1.json';
import withPlanes from '../fixtures/descriptor-v2.json';

const { buffer, image, memory } = samples;
const failing = (code, message) => expect.objectContaining({ code, message: expect.stringMatching(message) });

/** The keys that lead to each member, at any depth. */
const pathsOf = (value) =>
  Object.entries(typeof value === 'object' ? (value ?? {}) : {}).flatMap(([key, inner]) => [
    [key],
    ...pathsOf(inner).map((path) => [key, ...path]),
  ]);

function changed(descriptor, path, value) {
  const copy = structuredClone(descriptor);
  path.slice(0, -1).reduce((inner, key) => inner[key], copy)[path.at(-1)] = value;
  return copy;
}

test.each(Object.entries(samples))('version 1 of %s is read, and needs every member', (_, descriptor) => {
  expect(readDescriptor(descriptor)).toEqual(descriptor);
  for (const path of pathsOf(descriptor)) {
    const named = path.filter(isNaN).join('.');
    expect(() => readDescriptor(changed(descriptor, path, undefined))).toThrow(
      failing('ERR_INVALID_DESCRIPTOR', named),
    );
  }
});

test.each(Object.entries(withPlanes))('version 2 of a %s image is read, and needs every member', (_, descriptor) => {
  expect(readDescriptor(descriptor)).toEqual(descriptor);
  for (const path of pathsOf(descriptor).filter((each) => each.includes('drm') && each.length > 2)) {
    expect(() => readDescriptor(changed(descriptor, path, undefined))).toThrow(
      failing('ERR_INVALID_DESCRIPTOR', /resource\.drm/),
    );
  }
});

test.each([
  [['resource', 'drm', 'planes', 1, 'handle'], 2, /planes\[1\].handle is 2.*0 to 1/],
  [['resource', 'drm', 'modifier'], 0, /16 lower-case hex digits/],
  [['handleType'], 'opaque-fd', /several handles/],
])('version 2 with another %j is refused', (path, value, message) => {
  expect(() => readDescriptor(changed(withPlanes.disjoint, path, value))).toThrow(
    failing('ERR_INVALID_DESCRIPTOR', message),
  );
});

test('the result shares nothing with the input, and leaves out unknown members', () => {
  const given = { ...structuredClone(image), later: true, size: BigInt(image.size) };
  const read = readDescriptor(given);
  given.resource.extent.width = given.deviceUUIDs[0] = 1;
  expect(read).toEqual(image);
});

test('each member is read once', () => {
  const reads = [];
  const watched = (target, prefix) =>
    new Proxy(target, {
      get(_, key) {
        reads.push(prefix + key);
        return typeof target[key] === 'object' ? watched(target[key], `${prefix}${key}.`) : target[key];
      },
    });
  const linear = { ...image, resource: { ...image.resource, linearLayout: [{ offset: 0, rowPitch: 256 }] } };
  readDescriptor(watched(linear, ''));
  expect(reads.sort()).toEqual(
    [...pathsOf(linear).map((path) => path.join('.')), 'deviceUUIDs.length', 'resource.linearLayout.length'].sort(),
  );
});

test.each([
  [{ version: 2 }, /version 2.*version 1/, 'ERR_UNKNOWN_VERSION'],
  [{ version: 3 }, /version 3/, 'ERR_UNKNOWN_VERSION'],
  [{ offset: 1044481 }, /offset 1044481 and size 4096.*1048576/],
  [{ offset: 2 ** 53 - 1, size: 2 ** 53 - 1 }, /outside the block/],
  [{ dedicated: true }, /offset is 65536.*at 0/],
  [{ size: 3999 }, /4000.*3999/],
  [{ deviceMask: 2 }, /0x2.*the 1 listed/],
  [{ allocationSize: 2 ** 53 }, /allocationSize/],
  [{ size: 4096.5 }, /size is 4096.5/],
  [{ memoryTypeIndex: 32 }, /32.*0 to 31/],
  [{ handleType: 'toString' }, /handleType/],
  [{ memoryId: `${buffer.memoryId}\n` }, /memoryId/],
  [{ deviceUUIDs: Array(33).fill(buffer.deviceUUID) }, /1 to 32/],
])('%j is refused, naming the values', (change, message, code = 'ERR_INVALID_DESCRIPTOR') => {
  expect(() => readDescriptor({ ...buffer, ...change })).toThrow(failing(code, message));
});

test('a range may end with its block', () => {
  expect(readDescriptor({ ...buffer, offset: 1044480 }).offset).toBe(1044480);
});

test('any value of any member gives a coded error, or a sound descriptor that survives JSON', () => {
  const anyValue = fc.oneof(
    fc.anything({ withBigInt: true, withNullPrototype: true }),
    fc.maxSafeInteger(),
    fc.nat(40),
  );
  const anyChange = fc
    .constantFrom(buffer, image, memory, withPlanes.disjoint)
    .chain((descriptor) => fc.tuple(fc.constant(descriptor), fc.constantFrom(...pathsOf(descriptor)), anyValue));
  const property = fc.property(
    fc.oneof(
      anyValue,
      anyChange.map((change) => changed(...change)),
    ),
    (given) => {
      let read;
      try {
        read = readDescriptor(given);
      } catch (error) {
        expect(['ERR_INVALID_DESCRIPTOR', 'ERR_UNKNOWN_VERSION']).toContain(error.code);
        return;
      }
      expect(BigInt(read.offset) + BigInt(read.size)).toBeLessThanOrEqual(read.allocationSize);
      expect(readDescriptor(JSON.parse(JSON.stringify(read)))).toEqual(read);
    },
  );
  fc.assert(property, { seed: 6, numRuns: 3000 });
});

test('memory ids are well formed and do not repeat', () => {
  const ids = Array.from({ length: 1000 }, newMemoryId);
  expect(new Set(ids.map((memoryId) => readDescriptor({ ...buffer, memoryId }).memoryId)).size).toBe(1000);
});
