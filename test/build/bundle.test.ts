import { createRequire } from 'node:module';
import { expect, test } from 'vitest';
import { errorOf } from '../support/errors.mjs';

const built = createRequire(import.meta.url)('../../dist/index.js');

test('every class and function of the built package has its own name', () => {
  expect(Object.values(built).map(({ name }) => name)).toEqual(Object.keys(built));
});

test('a stack trace names the functions of the built package', () => {
  expect(errorOf(() => new built.Allocator(null)).stack).toMatch(/at wrongType .*\n.*at new Allocator /);
});
